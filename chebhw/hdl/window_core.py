"""A streaming window: sample n of each channel times `taps[n % N]`.

Costs one multiplier and a ROM. Of a symmetric or periodic window the ROM holds half, read up and then down. Takes a
sample a clock.
"""

from amaranth import Const, Mux, Value

from chebhw.base.integers import signed_bits
from chebhw.base.words import count
from chebhw.hdl import arithmetic
from chebhw.hdl.architectures.architecture import Architecture
from chebhw.hdl.circuit import Circuit, Delayed, Number
from chebhw.hdl.ports import Ports, Sums, sample, take_every_clock
from chebhw.hdl.tables import Table, both
from chebhw.plan.core import CoreSpec

_OPERAND_STAGE = 3


def _build(c: Circuit, spec: CoreSpec, ports: Ports) -> Sums:
    taps, valid = spec.taps, take_every_clock(c, ports.input)
    c.section("Position in the frame")
    _, last_channel = c.counter("channel", spec.options.channels, valid.leaves(0))
    position, _ = c.counter("position", len(taps), both(valid.leaves(0), last_channel))

    # A periodic window is one odd tap and then a symmetric window. That tap stays out of the ROM, which for a
    # power-of-two length would otherwise be one word too long for its RAM blocks.
    lead = int(taps != taps[::-1] and taps[1:] == taps[:0:-1])
    body = taps[lead:]
    stored = body[: (len(body) + 1) // 2] if body == body[::-1] else body
    index: Value = position - lead if lead else position
    if len(stored) < len(body):
        index = Mux(_at_least(position, lead + len(stored)), len(taps) - 1 - position, index)
    c.section("Window ROM")
    if lead and len(stored) & (len(stored) - 1):
        index = Mux(position == 0, 0, index)  # no read past the ROM's end
    address = c.register("address", index, range(max(2, len(stored))))
    word = Table(c, Delayed(c, "address", address, 1)).column("stored_tap", stored, 2)
    if lead:
        word = Mux(Delayed(c, "first", position == 0)[2], taps[0], word)
    tap = c.number("tap", Number(word, min(taps), max(taps), 2))

    c.section("Product")
    x = arithmetic.delay_to(c, "sample", sample(ports.input.data, 0), _OPERAND_STAGE)
    blocks = (f"ROM of {count(len(stored), 'tap')}", "1 multiplier")
    return Sums(arithmetic.product(c, "product", x, tap), valid, blocks)


def _at_least(value: Value, bound: int) -> Value:
    """`value >= bound`, as the borrow of a subtraction."""
    return ~(value - Const(bound, len(value)))[len(value)]


def _refusal(spec: CoreSpec) -> str | None:
    options = spec.options
    blocks = spec.target.blocks_for(options.input_bits, signed_bits(*spec.taps))
    conflicts = {
        "--decimate": options.decimate > 1,
        "--interpolate": options.interpolate > 1,
        "--reloadable": options.reloadable,
        f"--architecture {options.architecture}": options.architecture not in ("auto", "direct"),
        f"--max-dsps {options.max_dsps}": options.max_dsps is not None and options.max_dsps < blocks,
    }
    flag = next((flag for flag, given in conflicts.items() if given), None)
    return (
        flag and f"--core window is one multiplier fed from a ROM, so it takes no {flag}; drop that, or use --core fir"
    )


WINDOW_CORE = Architecture("window", _build, _refusal)
