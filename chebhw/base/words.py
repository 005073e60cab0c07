"""Small helpers for messages."""

import difflib
from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    """`1 tap`, `8,192 taps`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggest(word: str, known: Iterable[str]) -> str:
    """The known word that is most like `word`."""
    return difflib.get_close_matches(word[:100], list(known), n=1, cutoff=0)[0]


def quoted(text: str) -> str:
    """A piece of a user's file, short and printable enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def hertz(value: float) -> str:
    """`4.8 kHz`."""
    for size, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.6g} {prefix}Hz"
    return f"{value:.6g} Hz"


def frequency(fraction: float, sample_rate: float | None) -> str:
    """A fraction of Nyquist in the unit that the user works in."""
    return hertz(fraction * sample_rate / 2) if sample_rate else f"{fraction:.6g} of Nyquist"
