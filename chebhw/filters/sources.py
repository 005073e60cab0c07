"""Where taps come from, and the ideal taps and goal of each source."""

from typing import TypeAlias

import numpy as np

from chebhw.base import limits, progress
from chebhw.base.errors import InputError, SpecificationError
from chebhw.filters.equiripple import remez
from chebhw.filters.given import Coefficients
from chebhw.filters.goals import Band, Goal, Mask, Sidelobes, WeightedBandsGoal, overshoot_db, own_response
from chebhw.filters.ideal import Ideal
from chebhw.filters.shortest import Family
from chebhw.filters.spec import FilterSpec, WeightedBands
from chebhw.spectrum import Spectrum
from chebhw.window.spec import WindowSpec

Source: TypeAlias = WindowSpec | FilterSpec | WeightedBands | Coefficients

SOURCES: dict[str, type[Source]] = {
    "window": WindowSpec,
    "filter": FilterSpec,
    "bands": WeightedBands,
    "coefficients": Coefficients,
}


def goal_of(source: Source) -> Goal:
    """What the taps of `source` are judged by."""
    if isinstance(source, WindowSpec):
        return own_response(np.ones(1)) if source.edge is None else Sidelobes((Band(source.edge, 1, 0),))
    if isinstance(source, FilterSpec):
        return Mask(source.bands)
    if isinstance(source, WeightedBands):
        return WeightedBandsGoal(source.normalized)
    return own_response(np.array(source.values))


def ideal_of(source: WindowSpec | WeightedBands | Coefficients) -> Ideal:
    """The floating-point taps of a source that has only one set; a specification has a `Family`."""
    if isinstance(source, WindowSpec):
        if source.points > limits.DESIGN_TAPS:
            raise InputError(
                f"{source.points:,} taps are past the limit of {limits.DESIGN_TAPS:,} for a quantized design; "
                "`chebhw window` computes longer windows in floating point"
            )
        goal = goal_of(source)
        return Ideal(source.values, goal, passes_dc=True, monotonic=source.monotonic, warnings=source.warnings)
    if isinstance(source, WeightedBands):
        return _weighted(source)
    values = np.array(source.values)
    return Ideal(values, goal_of(source), passes_dc=values.sum() > 0.8 * Spectrum(values).highest())


def _weighted(source: WeightedBands) -> Ideal:
    bands = source.normalized
    with progress.task("Running the Remez exchange"):
        values = remez(source.taps, bands)
    if excess := overshoot_db(values, bands):
        raise SpecificationError(
            f"between the bands this filter overshoots by {excess:.1f} dB; narrow the widest gap, "
            "cover it with a --band of low weight, or use fewer --taps"
        )
    low_pass = bands[0].low == 0 and not any(band.gain for band in bands[1:])
    return Ideal(values, goal_of(source), gain=max(band.gain for band in bands), passes_dc=low_pass)


def requested_attenuation(source: Source) -> float | None:
    """The attenuation that `source` asks for, if it asks for one."""
    if isinstance(source, FilterSpec):
        return source.attenuation_db
    return source.sidelobes_db if isinstance(source, WindowSpec) else None


def length_of(source: Source) -> int:
    """How many taps there will be; for a specification without a length, a number that it will hardly undercut."""
    if isinstance(source, FilterSpec):
        return source.taps or max(1, int(0.7 * Family(source).estimate()))
    if isinstance(source, WindowSpec):
        return source.points
    return source.taps if isinstance(source, WeightedBands) else len(source.values)
