"""What passes between a core's shell and the architecture inside it."""

from dataclasses import dataclass
from fractions import Fraction

from amaranth import Value

from chebhw.base.integers import code_range
from chebhw.hdl.circuit import Circuit, Number, Valid


@dataclass(frozen=True)
class Stream:
    """The signals of one valid/ready stream."""

    data: Value
    valid: Value
    ready: Value
    last: Value | None = None


@dataclass(frozen=True)
class Ports:
    """A core's connections. `coef` and `coef_error` exist if it is reloadable."""

    input: Stream
    output: Stream
    coef: Stream | None = None
    coef_error: Value | None = None


@dataclass(frozen=True)
class Sums:
    """What an architecture hands to the output stage.

    Attributes:
        value: The full-precision results.
        valid: Which stages hold one.
        blocks: The structure in a few words per block, from input to output, for people to read.
        wait: Clocks by which the first result trails its pipeline stage.
        clearing: Clocks after a reset in which no input is taken.
        spaced: No two results come in consecutive clocks.
        inner_taps: Other filters that the datapath computes on the way, whose worst cases differ.
        note: Anything that the user must know of this structure.
    """

    value: Number
    valid: Valid
    blocks: tuple[str, ...]
    cycles_per_sample: Fraction = Fraction(1)
    wait: int = 0
    clearing: int = 0
    spaced: bool = False
    inner_taps: tuple[tuple[int, ...], ...] = ()
    note: str = ""


def sample(value: Value, stage: int) -> Number:
    """An input sample, which may be any code."""
    return Number(value, *code_range(len(value)), stage)


def take_every_clock(c: Circuit, stream: Stream) -> Valid:
    """Accept a sample whenever the pipeline moves."""
    c.m.d.comb += stream.ready.eq(c.advance)
    return Valid(c, "valid", stream.valid)
