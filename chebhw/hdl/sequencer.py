"""Steps through a schedule: one row a clock, each step once per channel."""

from dataclasses import dataclass

from amaranth import Const, Mux, Value

from chebhw.hdl.circuit import Circuit, Delayed, Valid
from chebhw.hdl.ports import Stream
from chebhw.hdl.tables import Table, both, select
from chebhw.plan.schedule import Schedule


@dataclass(frozen=True)
class Sequence:
    """The work in each pipeline stage. A row is issued at stage 0.

    Attributes:
        valid: Stages that hold a row.
        sample: The newest input, at stage 1.
        table: Constants by row.
        opens: The row is the first of its step.
        closes: The row is the last of its step.
        takes: The step takes an input.
        starts: The step is the first of an output.
        emits: The step is the last of an output.
        between: At stage 0: the next row takes channel 0 of a sample that begins an output.
    """

    valid: Valid
    sample: Value
    table: Table
    channel: Delayed
    opens: Delayed
    closes: Delayed
    takes: Delayed
    starts: Delayed
    emits: Delayed
    between: Value


def sequence(c: Circuit, plan: Schedule, channels: int, stream: Stream, allowed: Value) -> Sequence:
    """Issue the rows of `plan` as inputs arrive on `stream`, pausing while `allowed` is low."""
    c.section("Sequencer")
    steps = plan.steps
    issue = c.net("issue")
    leaving = c.wire("issuing", issue & c.advance)
    step_done, channels_done = c.net("step_done"), c.net("channels_done")
    channel, last_channel = c.counter("channel", channels, step_done)
    step, last_step = c.counter("step", len(steps), channels_done)

    slot: Value = Const(0, 1)
    opens = closes = Const(1)
    longest = max(len(each.rows) for each in steps)
    if longest > 1:
        slot, opens = c.control("slot", range(longest)), c.control("opens", 1, init=1)
        closes = c.wire("closes", slot == select(step, [len(each.rows) - 1 for each in steps]))
        c.load(slot, Mux(closes, 0, slot + 1), leaving)
        c.load(opens, closes, leaving)
    c.m.d.comb += [step_done.eq(both(leaving, closes)), channels_done.eq(both(step_done, last_channel))]

    row = slot if len(steps) == 1 else step
    if len(steps) > 1 and longest > 1:
        row = c.control("row", range(len(plan.rows)))
        following = c.wire("next_row", Mux(closes & last_step, 0, row + 1), row.shape())
        c.load(row, following, leaving)
        if channels > 1:
            first_row = c.control("first_row", row.shape())
            c.load(first_row, following, channels_done)
            c.load(row, first_row, step_done & ~last_channel)

    takes = select(step, [int(each.takes) for each in steps])
    emits = select(step, [int(each.emits) for each in steps])
    starts = emits
    if not isinstance(emits, Const):
        starts = c.control("starts", 1, init=1)
        c.load(starts, emits, channels_done)

    if plan.rests:
        working = c.control("working", 1, init=1)
        c.load(working, ~(issue & closes), c.advance)
        allowed = both(allowed, working)
    wants = both(opens, takes)
    c.m.d.comb += [
        stream.ready.eq(both(c.advance, allowed, wants)),
        issue.eq(both(allowed, stream.valid if isinstance(wants, Const) else stream.valid | ~wants)),
    ]
    return Sequence(
        valid=Valid(c, "valid", issue),
        sample=c.register("sample", stream.data),
        table=Table(c, Delayed(c, "row", row)),
        channel=Delayed(c, "channel", channel),
        opens=Delayed(c, "opens", opens),
        closes=Delayed(c, "closes", closes),
        takes=Delayed(c, "takes", takes),
        starts=Delayed(c, "starts", starts),
        emits=Delayed(c, "emits", emits),
        between=both(wants, starts, channel == 0 if channels > 1 else Const(1)),
    )
