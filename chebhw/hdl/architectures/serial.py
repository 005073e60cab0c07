"""The fewest multipliers that keep up with `cycles_per_sample`, each working through its share of the taps.

Costs ceil(products / cycles) multipliers, a product being a tap or a mirrored pair. Each has a ROM of taps and, once
its share is long, a RAM per sample that it reads. After a reset it takes no input until the RAMs are cleared.
"""

from chebhw.hdl.architectures.architecture import Architecture, too_long_for_parallel
from chebhw.hdl.scheduled import build_scheduled, scheduled_refusal
from chebhw.plan.core import CoreSpec
from chebhw.plan.schedule import schedule


def _refusal(spec: CoreSpec) -> str | None:
    cycles = spec.options.cycles_per_sample
    return (too_long_for_parallel(spec) if cycles == 1 else None) or scheduled_refusal(spec, cycles)


SERIAL = Architecture(
    "serial",
    build=lambda c, spec, ports: build_scheduled(c, spec, ports, schedule(spec, spec.options.cycles_per_sample)),
    refusal=_refusal,
)
