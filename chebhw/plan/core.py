"""Finished integers and options: all that the hardware and its model are told, and the widths that follow."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from chebhw.base import limits
from chebhw.base.arrays import Array
from chebhw.base.errors import InputError
from chebhw.base.integers import code_range, signed_bits
from chebhw.plan.options import Hardware
from chebhw.targets import TARGETS
from chebhw.targets.target import Target

Exact = TypeVar("Exact", int, Array)


def sum_range(taps: Iterable[int], input_bits: int) -> tuple[int, int]:
    """The true extremes of a sum of independent samples times `taps`."""
    low, high = code_range(input_bits)
    values = list(taps)
    plus, minus = sum(tap for tap in values if tap > 0), sum(tap for tap in values if tap < 0)
    return plus * low + minus * high, plus * high + minus * low


def round_off(value: Exact, shift: int, rounding: str) -> Exact:
    """`value` without its `shift` low bits."""
    if shift == 0 or rounding == "floor":
        return value >> shift
    half = 1 << (shift - 1)
    if rounding == "half-up":
        return (value + half) >> shift
    if rounding == "half-away":
        return (value + half - 1 * (value < 0)) >> shift
    return (value + (half - 1) + ((value >> shift) & 1)) >> shift


@dataclass(frozen=True)
class CoreSpec:
    """A core to build. `unity_shift` is the output shift that gives a gain of 1, if that was asked for."""

    taps: tuple[int, ...]
    coeff_bits: int
    options: Hardware
    unity_shift: int | None = None

    def __post_init__(self) -> None:
        asked = self.options
        if self.full_range == (0, 0):
            common = math.gcd(asked.interpolate, asked.decimate)
            raise InputError(
                f"--interpolate and --decimate share the factor {common}, so only one tap in {common} is used, "
                f"and those are all zero; divide both by {common}"
            )
        if self.unity_shift is not None and asked.output_shift not in (None, self.unity_shift):
            raise InputError(
                f"--unity-gain sets the output shift to {self.unity_shift}, which contradicts "
                f"--output-shift {asked.output_shift}; drop one of them"
            )
        if (asked.output_shift or 0) >= self.full_bits:
            raise InputError(
                f"--output-shift {asked.output_shift} drops all {self.full_bits} bits of the sum; use less"
            )
        if (asked.output_bits or 0) > max(limits.WORD_BITS, self.full_bits):
            raise InputError(
                f"--output-bits {asked.output_bits} is past the limit of {limits.WORD_BITS} bits and wider "
                f"than the {self.full_bits} of full precision; use less, or leave it out"
            )

    @property
    def target(self) -> Target:
        """The FPGA planned for."""
        return TARGETS[self.options.target]

    @cached_property
    def phases(self) -> list[tuple[int, ...]]:
        """The sets of taps that meet in one output."""
        if self.options.core == "window":
            return [(min(self.taps),), (max(self.taps),)]
        up = self.options.interpolate
        return [self.taps[phase::up] for phase in range(0, up, math.gcd(up, self.options.decimate))]

    @cached_property
    def full_range(self) -> tuple[int, int]:
        """The extremes of the full-precision output; when reloadable, for any set of taps."""
        phases = self.phases
        if self.options.reloadable:
            phases = [(code,) * len(phases[0]) for code in code_range(self.coeff_bits)]
        ranges = [sum_range(phase, self.options.input_bits) for phase in phases]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    @property
    def full_bits(self) -> int:
        """The width of the full-precision output."""
        return signed_bits(*self.full_range)

    def rounded_range(self, shift: int) -> tuple[int, int]:
        """The extremes once `shift` low bits are rounded off."""
        low, high = (round_off(value, shift, self.options.rounding) for value in self.full_range)
        return low, high

    @cached_property
    def output_shift(self) -> int:
        """How many low bits the output drops."""
        asked = self.options
        if self.unity_shift is not None:
            return self.unity_shift
        if asked.output_shift is not None or asked.output_bits is None:
            return asked.output_shift or 0
        bits = asked.output_bits
        return next(s for s in range(self.full_bits + 1) if signed_bits(*self.rounded_range(s)) <= bits)

    @cached_property
    def output_bits(self) -> int:
        """The width of the output."""
        if self.options.output_bits is not None:
            return self.options.output_bits
        if self.unity_shift is not None:
            return self.options.input_bits
        return max(limits.MIN_WORD_BITS, signed_bits(*self.rounded_range(self.output_shift)))

    @property
    def can_overflow(self) -> bool:
        """Whether some input drives the output past its width."""
        return signed_bits(*self.rounded_range(self.output_shift)) > self.output_bits

    @property
    def frame(self) -> int | None:
        """Every how many outputs `tlast` is high, or None if the core has no such port."""
        if self.options.core == "window":
            return len(self.taps) * self.options.channels
        return self.options.channels if self.options.channels > 1 else None
