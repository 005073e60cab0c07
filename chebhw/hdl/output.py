"""The output stage that every core shares: rounding, overflow and the skid buffer."""

from amaranth import Const, Mux, signed

from chebhw.base.integers import code_range, signed_bits
from chebhw.hdl.circuit import Circuit, Number
from chebhw.hdl.ports import Stream, Sums
from chebhw.plan.core import CoreSpec


def drive_output(c: Circuit, spec: CoreSpec, sums: Sums, stream: Stream) -> int:
    """Bring `sums` to the output format and onto `stream`. Returns the latency in clocks."""
    c.section("Output")
    result = _limit(c, spec, _round(c, spec, sums.value))
    value = result.value[: min(result.bits, spec.output_bits)].as_signed()
    valid, data = c.control("out_valid", 1), c.storage("out_data", value.shape())
    free = c.wire("out_free", stream.ready | ~valid)
    arriving, arrives = sums.valid[result.stage], sums.valid.leaves(result.stage)
    # `advance` is a register, so that no path runs from the output's ready to the pipeline or to the input.
    if sums.spaced:  # there is a clock in which to see the next result coming, and stop for it
        c.load(data, value, arrives)
        c.load(valid, arrives, free)
        c.m.d.sync += c.advance.eq(free | ~Mux(c.advance, sums.valid[result.stage - 1], arriving))
    else:  # it falls a clock late, and the skid register catches the one result that moves on meanwhile
        skid = c.storage("skid", value.shape())
        # Loading on `advance` alone would also be right, but synthesis then shares the multiplexer below and
        # can pack it with neither register.
        c.load(skid, value, arrives)
        c.load(data, Mux(c.advance, value, skid), free)
        c.load(valid, arriving | ~c.advance, free)
        c.m.d.sync += c.advance.eq(free | (c.advance & ~arriving))
    c.m.d.comb += [stream.data.eq(data), stream.valid.eq(valid)]
    if stream.last is not None and spec.frame is not None:
        _, last = c.counter("out_position", spec.frame, valid & stream.ready)
        c.m.d.comb += stream.last.eq(last)
    return result.stage + sums.wait + 1


def _round(c: Circuit, spec: CoreSpec, number: Number) -> Number:
    shift, mode = spec.output_shift, spec.options.rounding
    full = c.wire("full", number.value, signed(max(spec.full_bits, shift + 1)))
    kept = full[shift:].as_signed()
    rounded = Number(kept, *spec.rounded_range(shift), number.stage)
    if shift == 0 or mode == "floor":
        return rounded
    half, beyond = full[shift - 1], full[: shift - 1].any() if shift > 1 else Const(0)
    up = {"half-up": half, "half-away": half & (beyond | ~full[-1]), "half-even": half & (beyond | kept[0])}[mode]
    # The decision has a stage of its own, to keep a wide OR off the front of the carry chain.
    total = c.register("truncated", kept) + c.register("round_up", up)
    c.adders += 1
    return c.number("rounded", Number(total, rounded.low, rounded.high, number.stage + 1))


def _limit(c: Circuit, spec: CoreSpec, number: Number) -> Number:
    if not spec.can_overflow or spec.options.overflow == "wrap":
        return number
    bits = spec.output_bits
    low, high = code_range(bits)
    top = number.value[bits - 1 : signed_bits(number.low, number.high)]
    overflows = c.wire("overflows", top.any() & ~top.all())
    return c.number("saturated", Number(Mux(overflows, Mux(top[-1], low, high), number.value), low, high, number.stage))
