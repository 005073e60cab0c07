"""What a coefficient format provides, and what it is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from chebhw.base.integers import to_unsigned
from chebhw.base.version import MARK


@dataclass(frozen=True)
class Hints:
    """What the user said of a file. `suffix` is only ever a reason for doubt, never for a reading."""

    format: str | None = None
    word_bits: int | None = None
    suffix: str = ""


@dataclass(frozen=True)
class Found:
    """What a file holds: usually one set of taps, otherwise one for each of its `parts`, such as lines."""

    sets: Sequence[Sequence[float]]
    dialect: str
    word_bits: int | None = None
    parts: str = "sets"


@dataclass(frozen=True)
class Reader:
    """`names` are its values of --format. `claims` says whether some text is in this format."""

    names: tuple[str, ...]
    claims: Callable[[str, Hints], bool]
    read: Callable[[str, Hints], Found]


@dataclass(frozen=True)
class Taps:
    """Integer taps to export, about `scale` times the ideal ones. `name` is a checked identifier."""

    name: str
    values: list[int]
    bits: int
    scale: float

    @property
    def banner(self) -> str:
        """A first comment. The readers take the word length from it."""
        return (
            f"{MARK}: {len(self.values)} taps of {self.name}, signed words of {self.bits} bits, scale {self.scale:.17g}"
        )

    @property
    def hex_words(self) -> list[str]:
        """The taps in two's complement."""
        return [f"{to_unsigned(value, self.bits):0{-(-self.bits // 4)}x}" for value in self.values]


@dataclass(frozen=True)
class Writer:
    """`name` is its value of --export-format, and `suffixes` choose it when that is not given."""

    name: str
    suffixes: tuple[str, ...]
    write: Callable[[Taps], str | bytes]
