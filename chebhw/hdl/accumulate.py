"""Adds up the rows that belong to one output."""

from amaranth import Const, Mux, Signal, Value, signed

from chebhw.base.integers import signed_bits
from chebhw.hdl.circuit import Circuit, Number, Valid
from chebhw.hdl.sequencer import Sequence
from chebhw.hdl.tables import both
from chebhw.plan.core import CoreSpec

_CHANNELS_IN_REGISTERS = 8


def accumulate(c: Circuit, spec: CoreSpec, work: Sequence, number: Number, *, rests: bool) -> tuple[Number, Valid]:
    """The outputs, from each row's sum. If the schedule `rests`, that idle clock clears the accumulator."""
    c.section("Accumulator")
    channels, valid = spec.options.channels, work.valid
    # The rows of a step come together, but between two steps come those of the other channels.
    levels = [([work.opens, work.starts], [work.closes, work.emits], 1)]
    if channels > 1:
        levels = [([work.opens], [work.closes], 1), ([work.starts], [work.emits], channels)]
    for firsts, lasts, depth in levels:
        stage = number.stage
        last = both(*(flag[stage] for flag in lasts))
        if isinstance(last, Const):
            continue
        name = "accumulator" if depth == 1 else "channel_sum"
        total = c.storage(name, signed(signed_bits(*spec.full_range)))
        enable = valid.leaves(stage)
        result = Valid(c, f"{name}_valid", valid[stage] & last, stage)
        if rests:
            c.load(total, total + number.value, enable)
            c.load(total, 0, c.wire("accumulator_clear", result.leaves(stage + 1) | c.clear))
        else:
            first = both(*(flag[stage] for flag in firsts))
            earlier = _earlier(c, total, enable, depth - 1)
            c.load(total, Mux(first, Const(0, total.shape()), earlier) + number.value, enable)
        c.adders += 1
        number, valid = Number(total, *spec.full_range, stage + 1), result
    return number, valid


def _earlier(c: Circuit, total: Signal, enable: Value, count: int) -> Value:
    """What `total` held `count` loads ago. It needs no clearing: the first step after a reset ignores it."""
    if count >= _CHANNELS_IN_REGISTERS:
        memory = c.memory("channel_sums", total.shape(), count)
        index, last = c.counter("channel_sum_index", count, enable)
        c.write("channel_sum_write", memory, index, total, enable)
        return c.read("channel_sum_earlier", memory, Mux(last, 0, index + 1), enable)
    for age in range(count):
        previous, total = total, c.storage(f"channel_sum_{age + 1}", total.shape())
        c.load(total, previous, enable)
    return total
