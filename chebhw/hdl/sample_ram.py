"""The history of a scheduled core in RAM."""

from amaranth import Cat, Const, Mux, Signal, Value

from chebhw.hdl.circuit import Circuit, Delayed, Number
from chebhw.hdl.ports import sample
from chebhw.hdl.sequencer import Sequence
from chebhw.hdl.tables import both
from chebhw.plan.schedule import Schedule
from chebhw.plan.storage import Ram, rams, readers


class SampleRams:
    """Circular buffers, a channel after the other, that a reset sweeps clean while `running` is low."""

    def __init__(self, c: Circuit, plan: Schedule, channels: int) -> None:
        c.section("Sample memory")
        self._c, self._channels = c, channels
        self._lanes = readers(plan)
        self.rams = rams(plan, [column for lane in self._lanes for column in lane if column], channels)
        self.sweep_clocks = channels * max(ram.depth for ram in self.rams)
        self.running = c.control("running", 1)
        self._sweep, swept = c.counter("sweep", self.sweep_clocks, ~self.running)
        c.load(self.running, 1, swept)

    def operands(self, work: Sequence) -> list[list[Number]]:
        """For each lane, its sample and, if it has a pre-adder, that sample's partner."""
        c = self._c
        c.section("Sample memory")
        takes = both(work.opens[0], work.takes[0])
        head = c.control("head", range(max(ram.depth for ram in self.rams)))
        first_channel = work.channel[0] == 0 if self._channels > 1 else Const(1)
        c.load(head, head + 1, both(work.valid.leaves(0), takes, first_channel))

        # Each RAM counts its addresses from its own nearest position, so lanes can share their address.
        shared: dict[tuple[int, ...], Delayed] = {}
        indices, memories, words = [], [], []
        for number, ram in enumerate(self.rams):
            nearest = min(ram.positions)
            offsets = tuple(position - nearest for position in ram.positions)
            if offsets not in shared:
                offset = work.table.column(f"offset_{len(shared)}", offsets, 1)
                shared[offsets] = Delayed(c, f"index_{len(shared)}", (head - offset)[: len(head)], 1)
            indices.append(shared[offsets])
            memories.append(c.memory(f"samples_{number}", work.sample.shape(), ram.depth * self._channels))
            address = self._address(ram, indices[-1][2], work, 2)
            words.append(c.read(f"word_{number}", memories[-1], address))

        store = c.wire("store", both(work.valid.leaves(1), work.opens[1], work.takes[1]) | ~self.running)
        for number, (ram, memory) in enumerate(zip(self.rams, memories, strict=True)):
            if ram.source is None:
                index, data, when, stage, ahead = head, work.sample, store, 1, min(ram.positions)
            else:
                index, data, stage = indices[ram.source][3], words[ram.source], 3
                when = work.valid.leaves(3) | ~self.running
                ahead = min(ram.positions) - min(self.rams[ram.source].positions)
            address = self._address(ram, index + ahead % ram.depth if ahead % ram.depth else index, work, stage)
            address, data = Mux(self.running, address, self._sweep), Mux(self.running, data, 0)
            c.write(f"write_{number}", memory, address, data, when)
        return self._by_lane(words, work)

    def _address(self, ram: Ram, index: Value, work: Sequence, stage: int) -> Value:
        within = index[: ram.depth.bit_length() - 1]
        return Cat(within, work.channel[stage]) if self._channels > 1 else within

    def _by_lane(self, words: list[Signal], work: Sequence) -> list[list[Number]]:
        remaining = iter(words)
        operands = []
        for lane, (positions, partners) in enumerate(self._lanes):
            operands.append([sample(next(remaining), 3)])
            if partners:
                flags = [int(p is None or q is not None) for p, q in zip(positions, partners, strict=True)]
                paired, word = work.table.column(f"paired_{lane}", flags, 3), next(remaining)
                operands[-1].append(sample(word if all(flags) else Mux(paired, word, Const(0, word.shape())), 3))
        return operands
