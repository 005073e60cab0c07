"""Equiripple filters, from pm-remez, checked before they are passed on."""

import itertools
import json
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from chebhw.base import tools
from chebhw.base.arrays import Floats
from chebhw.base.errors import SpecificationError, ToolError
from chebhw.filters.goals import Band, Mask, WeightedBandsGoal, overshoot_db
from chebhw.filters.spec import FilterSpec

LONGEST = 8_192  # Remez takes time with the square of the length


class NoConvergenceError(SpecificationError):
    """The Remez exchange failed."""


def remez(length: int, bands: tuple[Band, ...]) -> Floats:
    """The symmetric taps with the least weighted error."""
    if length > LONGEST:
        raise SpecificationError(
            f"{length:,} taps are past the limit of {LONGEST:,} for equiripple design; use --method window"
        )
    if len(bands) == 1 and length % 2:  # solved exactly, which the exchange cannot cope with
        return bands[0].gain * (np.arange(length) == length // 2)
    heaviest = max(band.weight for band in bands)
    failure = NoConvergenceError(
        f"the equiripple design of {length:,} taps did not converge, as happens when the error would be lost in "
        "floating point or the gaps between bands are wide; use fewer --taps, narrower gaps or --method window"
    )
    request = {
        "taps": length,
        "edges": [edge for band in bands for edge in (band.low, band.high)],
        "gains": [band.gain for band in bands],
        "weights": [band.weight / heaviest for band in bands],
    }
    deadline = time.monotonic() + 5 + 3e-6 * length**2  # some twenty times what a sound problem takes

    def watch() -> None:
        if time.monotonic() > deadline:
            raise failure

    with tools.workspace() as folder:
        (folder / "request.json").write_text(json.dumps(request), encoding="utf-8")
        try:
            tools.run("remez", [sys.executable, "-P", str(Path(__file__).with_name("remez_worker.py"))], folder, watch)
        except ToolError:
            raise failure from None
        response, bound = json.loads((folder / "result.json").read_bytes())
    taps = np.array(response)
    if not np.isfinite(taps).all():
        raise failure
    # The exchange's own error is a lower bound on the optimum, so taps that come close to it are optimal.
    if WeightedBandsGoal(bands).measure(taps).error > 1.05 * bound * heaviest:
        raise failure
    return (taps + taps[::-1]) / 2


def equiripple(spec: FilterSpec, length: int) -> Floats:
    """The taps of this length that come closest to `spec` without overshoot."""
    if spec.half_band:
        return _half_band(spec, length)
    bands = spec.bands
    # A transition that is much wider than the other gives the response room to run away, so narrow it by steps.
    for share in (1, 0.5, 0.25, 0.1, 0)[: 1 if len(bands) == 2 else None]:
        try:
            taps = remez(length, _narrowed(bands, share))
        except NoConvergenceError:
            if share == 0 or len(bands) == 2:
                raise
            continue
        # Taps that miss the specification by far are only ever measured, so their shape is of no account.
        if overshoot_db(taps, bands) is None or Mask(bands).measure(taps).error > 10:
            return taps
    raise NoConvergenceError(f"the equiripple design of {length} taps overshoots in a transition; use --method window")


def _narrowed(bands: tuple[Band, ...], share: float) -> tuple[Band, ...]:
    """The bands, with the stopbands grown until each transition keeps `share` of its excess over the narrowest."""
    result = list(bands)
    widths = [above.low - below.high for below, above in itertools.pairwise(bands)]
    for k, width in enumerate(widths):
        cut = (width - min(widths)) * (1 - share)
        if bands[k].gain:
            result[k + 1] = replace(result[k + 1], low=bands[k + 1].low - cut)
        else:
            result[k] = replace(result[k], high=bands[k].high + cut)
    return tuple(result)


def _half_band(spec: FilterSpec, length: int) -> Floats:
    """Interleave a one-band filter of half the length with zeros (Vaidyanathan and Nguyen's method)."""
    edge = 2 * spec.bands[0].high
    if length == 3:
        prototype = np.full(2, 1 / (1 + np.cos(np.pi * edge / 2)))
    else:
        prototype = remez((length + 1) // 2, (Band(0, edge, 1),))
    taps = np.zeros(length)
    taps[::2] = prototype / 2 if spec.kind == "lowpass" else -prototype / 2
    taps[length // 2] = 0.5
    return taps
