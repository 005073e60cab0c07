"""Where taps come from, and the ideal taps and goal of each source."""

from typing import TypeAlias

import numpy as np

from chebhw.base import limits
from chebhw.base.errors import InputError
from chebhw.filters.given import Coefficients
from chebhw.filters.goals import Band, Goal, Sidelobes, own_response
from chebhw.filters.ideal import Ideal
from chebhw.spectrum import Spectrum
from chebhw.window.spec import WindowSpec

Source: TypeAlias = WindowSpec | Coefficients

SOURCES: dict[str, type[Source]] = {"window": WindowSpec, "coefficients": Coefficients}


def goal_of(source: Source) -> Goal:
    """What the taps of `source` are judged by."""
    if isinstance(source, WindowSpec):
        return own_response(np.ones(1)) if source.edge is None else Sidelobes((Band(source.edge, 1, 0),))
    return own_response(np.array(source.values))


def ideal_of(source: Source) -> Ideal:
    """The floating-point taps of `source`."""
    if isinstance(source, WindowSpec):
        if source.points > limits.DESIGN_TAPS:
            raise InputError(
                f"{source.points:,} taps are past the limit of {limits.DESIGN_TAPS:,} for a quantized design; "
                "`chebhw window` computes longer windows in floating point"
            )
        goal = goal_of(source)
        return Ideal(source.values, goal, passes_dc=True, monotonic=source.monotonic, warnings=source.warnings)
    values = np.array(source.values)
    return Ideal(values, goal_of(source), passes_dc=values.sum() > 0.8 * Spectrum(values).highest())


def requested_attenuation(source: Source) -> float | None:
    """The attenuation that `source` asks for, if it asks for one."""
    return source.sidelobes_db if isinstance(source, WindowSpec) else None
