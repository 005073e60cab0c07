"""Figures of merit, measured from a window's samples."""

import math
from dataclasses import dataclass

import numpy as np

from chebhw.base.arrays import Floats
from chebhw.spectrum import Spectrum, decibels


@dataclass(frozen=True)
class WindowFigures:
    """What a window does. Widths are two-sided fractions of Nyquist; None marks what it does not have.

    Attributes:
        attenuation_db: Gain at DC over the largest magnitude from `main_lobe` to Nyquist.
        main_lobe: The one-sided edge of the main lobe, where it falls to the sidelobe level.
        sidelobe_db: The highest lobe past the first null, relative to DC (negative).
        main_lobe_width: From null to null.
        width_3db: Between the half-power points.
        time_bandwidth: Duration (N - 1 samples) times the width between the edges, in cycles.
        noise_bandwidth_bins: Equivalent noise bandwidth.
        coherent_gain: The mean of the samples.
        scalloping_loss_db: The loss for a tone midway between two bins.
    """

    attenuation_db: float | None
    main_lobe: float | None
    sidelobe_db: float | None
    main_lobe_width: float | None
    width_3db: float | None
    time_bandwidth: float | None
    noise_bandwidth_bins: float
    coherent_gain: float
    scalloping_loss_db: float


def sidelobe_spectrum(window: Floats, edge: float) -> Spectrum:
    """The window's spectrum, in as much precision as its sidelobes beyond `edge` need."""
    spectrum = Spectrum(window)
    beyond = spectrum.magnitude[math.ceil(edge / spectrum.step) :]
    return Spectrum(window, precise=True) if beyond.max() < 1e-10 * spectrum.magnitude[0] else spectrum


def measure_window(window: Floats, edge: float | None = None) -> WindowFigures:
    """Measure any window. Without `edge`, the main lobe ends where it meets the sidelobe level."""
    points = len(window)
    spectrum = sidelobe_spectrum(window, edge or 0)
    gain = spectrum.at(0)
    null = _first_null(spectrum)
    sidelobe = spectrum.highest(null) if null is not None and null < 1 - 2 * spectrum.step else None
    if edge is None and sidelobe is not None:
        edge = _crossing(spectrum, sidelobe)
    half_power = _crossing(spectrum, gain / math.sqrt(2))
    return WindowFigures(
        attenuation_db=None if edge is None else -decibels(spectrum.highest(edge) / gain),
        main_lobe=edge,
        sidelobe_db=None if sidelobe is None else decibels(sidelobe / gain),
        main_lobe_width=None if null is None else 2 * null,
        width_3db=None if half_power is None else 2 * half_power,
        time_bandwidth=None if edge is None else (points - 1) * edge,
        noise_bandwidth_bins=points * float(np.sum(window**2)) / gain**2,
        coherent_gain=gain / points,
        scalloping_loss_db=decibels(gain / max(spectrum.at(1 / points), 1e-300)),
    )


def _first_null(spectrum: Spectrum) -> float | None:
    magnitude = spectrum.magnitude
    if magnitude.min() > magnitude[0] * (1 - 1e-12):
        return None
    rising = np.flatnonzero(np.diff(magnitude) > 0)
    if not rising.size:
        return 1.0
    low, high = max(rising[0] - 1, 0) * spectrum.step, (rising[0] + 1) * spectrum.step
    for _ in range(24):
        middle, nudge = (low + high) / 2, (high - low) / 64
        falling = spectrum.near(middle - nudge) > spectrum.near(middle + nudge)
        low, high = (middle - nudge, high) if falling else (low, middle + nudge)
    return float(low + high) / 2


def _crossing(spectrum: Spectrum, level: float) -> float | None:
    """Where the main lobe first falls to `level`."""
    below = np.flatnonzero(spectrum.magnitude < level)
    if not below.size or not below[0]:
        return None
    low, high = (below[0] - 1) * spectrum.step, below[0] * spectrum.step
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if spectrum.near(middle) > level else (low, middle)
    return float(low + high) / 2
