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
