"""The history of a scheduled core in registers."""

from amaranth import Const, Mux, Signal, Value

from chebhw.hdl.circuit import Circuit, Number
from chebhw.hdl.ports import sample
from chebhw.hdl.sequencer import Sequence
from chebhw.hdl.tables import both, select
from chebhw.plan.schedule import Schedule
from chebhw.plan.storage import Positions, history_length, readers


def operands_from_registers(c: Circuit, plan: Schedule, channels: int, work: Sequence) -> list[list[Number]]:
    """For each lane, its sample and, if it has a pre-adder, that sample's partner."""
    c.section("Delay line")
    shape, takes = work.sample.shape(), work.takes[1]
    # A step that takes no input turns each position's channels round, so that they come by again.
    rotates = channels > 1 and not isinstance(takes, Const)
    shift = c.wire("shift", both(work.valid.leaves(1), work.opens[1], Const(1) if rotates else takes))
    newest: list[Signal] = []
    incoming = work.sample
    for position in range(history_length(plan)):
        line = c.line(f"delay_{position}", shape, channels)
        c.shift_in(line, Mux(takes, incoming, line[-1]) if rotates else incoming, shift)
        newest.append(line[0])
        incoming = line[-1]

    def pick(name: str, positions: Positions, needed: list[bool]) -> Number:
        """A row that has a product but no partner must read zero; an idle row may read anything."""
        choices = sorted({p for p, used in zip(positions, needed, strict=True) if used}, key=lambda p: (p is None, p))
        values: list[Value] = [Const(0, shape) if p is None else newest[p] for p in choices or [0]]
        if len(plan.rows) == 1:
            return sample(values[0], 2)
        index = work.table.column(f"{name}_choice", [choices.index(p) if p in choices else 0 for p in positions], 2)
        return sample(c.register(name, select(index, values), shape), 3)

    operands = []
    for lane, (positions, partners) in enumerate(readers(plan)):
        needed = [position is not None for position in positions]
        operands.append([pick(f"near_{lane}", positions, needed)])
        if partners:
            operands[-1].append(pick(f"far_{lane}", partners, needed))
    return operands
