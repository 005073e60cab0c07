"""Pipelined products and sums, each as wide as its true range."""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Const, Mux, signed

from chebhw.base.integers import signed_bits, signed_digits, trailing_zeros
from chebhw.hdl.circuit import Circuit, Number


def constant(value: int, stage: int) -> Number:
    """A tap that never changes."""
    return Number(Const(value, signed(signed_bits(value))), value, value, stage)


def label(value: int) -> str:
    """A number as part of a name: `43`, `minus_43`."""
    return str(value).replace("-", "minus_")


def product(c: Circuit, name: str, a: Number, b: Number) -> Number:
    """`a * b` on one multiplier."""
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    c.multipliers += 1
    return c.number(name, Number(a.value * b.value, min(corners), max(corners), a.stage, a.shift))


def product_terms(c: Circuit, name: str, a: Number, b: Number) -> list[Number]:
    """Terms that sum to `a * b`. If a pre-adder's carry would cost a DSP block, logic takes the lowest bit."""
    if a.bits < 3 or c.target.blocks_for(a.bits - 1, b.bits) == c.target.blocks_for(a.bits, b.bits):
        return [product(c, name, a, b)]
    upper = Number(a.value[1:].as_signed(), a.low >> 1, a.high >> 1, a.stage, shift=1)
    lowest = Number(Mux(a.value[0], b.value, 0), min(b.low, 0), max(b.high, 0), a.stage)
    return [product(c, name, upper, b), c.number(f"{name}_lsb", lowest)]


def shifted_terms(a: Number, tap: int) -> list[Number]:
    """Shifted copies of `a` that sum to `a * tap`."""
    return [replace(a, shift=trailing_zeros(digit), sign=1 if digit > 0 else -1) for digit in signed_digits(tap)]


def pre_add(c: Circuit, name: str, a: Number, b: Number, sign: int) -> Number:
    """`a + sign * b`, one stage later."""
    return add(c, name, a, replace(b, sign=sign))


def delay_to(c: Circuit, name: str, number: Number, stage: int) -> Number:
    """`number`, held until `stage`."""
    while number.stage < stage:
        number = c.number(f"{name}_at_{number.stage + 1}", number)
    return number


def add(c: Circuit, name: str, a: Number, b: Number) -> Number:
    """`a + b`, a stage after the later of them."""
    stage, shift = max(a.stage, b.stage), min(a.shift, b.shift)
    a, b = sorted((delay_to(c, f"{name}_a", a, stage), delay_to(c, f"{name}_b", b, stage)), key=lambda n: -n.sign)
    left, right = a.shift - shift, b.shift - shift
    x, y = a.value.shift_left(left), b.value.shift_left(right)
    if a.sign == b.sign:
        value, low, high = x + y, (a.low << left) + (b.low << right), (a.high << left) + (b.high << right)
    else:
        value, low, high = x - y, (a.low << left) - (b.high << right), (a.high << left) - (b.low << right)
    c.adders += 1
    return c.number(name, Number(value, low, high, stage, shift, a.sign))


def plain(c: Circuit, name: str, number: Number) -> Number:
    """`number` with its sign and shift applied."""
    if number.sign < 0:
        c.adders += 1
        number = c.number(name, Number(-number.value, -number.high, -number.low, number.stage, number.shift))
    shift = number.shift
    return Number(number.value.shift_left(shift), number.low << shift, number.high << shift, number.stage)


def total(c: Circuit, terms: Sequence[Number]) -> Number:
    """The sum of `terms` through a tree with a register after every adder."""
    pending, count = list(terms), 0
    while len(pending) > 1:
        stage = sorted(term.stage for term in pending)[1]
        # Terms of a size go together, which keeps the adders near the leaves narrow.
        due = sorted((term for term in pending if term.stage <= stage), key=lambda term: term.bits + term.shift)
        pending = [term for term in pending if term.stage > stage]
        if len(due) % 2:
            pending.append(due.pop(0))
        for a, b in zip(due[::2], due[1::2], strict=True):
            pending.append(add(c, f"sum_{count}", a, b))
            count += 1
    return plain(c, "sum_negated", pending[0])
