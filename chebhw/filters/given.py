"""Taps that were designed elsewhere."""

import math
from dataclasses import dataclass
from numbers import Real

from chebhw.base import limits
from chebhw.base.errors import InputError


@dataclass(frozen=True)
class Coefficients:
    """Given taps. Whole numbers are used as they are; anything else is quantized.

    Attributes:
        values: The taps, first to last.
        description: Where they came from, for summaries.
        sample_rate: The rate in hertz at which the taps run.
    """

    values: tuple[float, ...]
    description: str = "given taps"
    sample_rate: float | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.values) <= limits.DESIGN_TAPS:
            raise InputError(f"a design takes 1 to {limits.DESIGN_TAPS:,} taps, not {len(self.values):,}")
        for index, value in enumerate(self.values):
            if not isinstance(value, Real) or not abs(value) < 1e100:
                raise InputError(f"tap {index} is {value!r}; every tap must be a real, finite number under 1e100")
        limits.settle(self, values=tuple(float(value) + 0.0 for value in self.values))
        if max(map(abs, self.values)) < 1e-100:
            raise InputError("every tap is zero (or under 1e-100), so the filter would give nothing; check the taps")
        if self.sample_rate is not None:
            limits.settle(self, sample_rate=limits.positive("--sample-rate", self.sample_rate))

    @property
    def are_integers(self) -> bool:
        """Whether every tap is a whole number."""
        return all(value == math.floor(value) for value in self.values)
