"""What an architecture provides."""

from collections.abc import Callable
from dataclasses import dataclass

from chebhw.base import limits
from chebhw.hdl.circuit import Circuit
from chebhw.hdl.ports import Ports, Sums
from chebhw.plan.core import CoreSpec


@dataclass(frozen=True)
class Architecture:
    """`refusal` says why a core cannot be built this way and what would work, or gives None."""

    name: str
    build: Callable[[Circuit, CoreSpec, Ports], Sums]
    refusal: Callable[[CoreSpec], str | None]


def too_long_for_parallel(spec: CoreSpec) -> str | None:
    """The refusal of a fully parallel filter past its limit."""
    if len(spec.taps) <= limits.PARALLEL_TAPS or spec.options.changes_rate:
        return None
    return (
        f"{len(spec.taps):,} taps are past the limit of {limits.PARALLEL_TAPS:,} for a fully parallel filter; "
        f"use --architecture serial with --cycles-per-sample {-(-len(spec.taps) // limits.PARALLEL_TAPS)} or more"
    )


def chain_refusal(name: str, spec: CoreSpec) -> str | None:
    """What the two transposed forms cannot do: their chain holds every channel's sums, for every output."""
    options = spec.options
    if options.changes_rate:
        return (
            f"--architecture {name} has fixed products, so it cannot share them between the phases of "
            "--decimate or --interpolate; use --architecture direct, or serial with --cycles-per-sample"
        )
    if options.channels > 1 and len(spec.taps) * options.channels > limits.CHAIN_WORDS:
        return (
            f"--architecture {name} keeps taps times channels in registers, and {len(spec.taps) * options.channels:,} "
            f"is past the limit of {limits.CHAIN_WORDS:,}; use --architecture direct, which keeps them in RAM"
        )
    return too_long_for_parallel(spec)
