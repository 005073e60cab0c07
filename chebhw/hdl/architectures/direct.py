"""A tapped delay line, pre-adders, multipliers and a pipelined sum.

Costs a register per tap and channel, and a multiplier per pair of mirrored taps; zero taps and powers of
two need none. With a rate change the multipliers are shared between the phases. Takes or gives a word a clock.
"""

from chebhw.hdl.architectures.architecture import Architecture, too_long_for_parallel
from chebhw.hdl.scheduled import build_scheduled, scheduled_refusal
from chebhw.plan.schedule import schedule

DIRECT = Architecture(
    "direct",
    build=lambda c, spec, ports: build_scheduled(c, spec, ports, schedule(spec, 1)),
    refusal=lambda spec: too_long_for_parallel(spec) or scheduled_refusal(spec, 1),
)
