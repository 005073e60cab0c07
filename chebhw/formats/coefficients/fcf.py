"""MATLAB's filter coefficient files."""

import re

from chebhw.base.errors import InputError
from chebhw.formats.coefficients.dialect import Found, Hints, Reader
from chebhw.formats.coefficients.words import as_floats, signed_words
from chebhw.formats.scanning import Token, blanked, decimal, line_at, lines, matches, whole

_NUMERATOR = re.compile(r"(?im)^[ \t]*(?:\w+ )?numerator:[ \t]*$")
_RECURSIVE = re.compile(r"(?im)^[ \t]*(?:\w+ )?(sos matrix|denominator):")


def _read(text: str, hints: Hints) -> Found:
    bare = blanked(text, r"%[^\n]*")
    if recursive := _RECURSIVE.search(bare):
        token = Token(recursive[1], line_at(bare, recursive.start(1)))
        raise token.error("belongs to an IIR filter, and chebhw builds FIR filters; export an FIR design")
    sections: list[list[Token]] = []
    for line in lines(bare):
        if _NUMERATOR.match(line.text):
            sections.append([])
        elif sections:
            sections[-1] += matches(line.text, r"\S+", line.line)
    if not sections:
        raise InputError("there is no `Numerator:` line; check the file or --format")
    stated = re.search(r"(?im)^%[ \t]*coefficient format:[ \t]*(\w+)", text)
    width = re.search(r"(?im)^%[ \t]*numerator[ \t]*:[ \t]*s([1-9]\d?),", text)
    bits = hints.word_bits or (int(width[1]) if width else None)
    return Found(
        [_values(tokens, stated[1].lower() if stated else "", bits) for tokens in sections],
        "MATLAB .fcf",
        parts="numerators",
    )


def _values(tokens: list[Token], notation: str, bits: int | None) -> list[float]:
    if tokens and notation != "binary" and all(re.fullmatch("[0-9a-fA-F]{16}", token.text) for token in tokens):
        return as_floats([(whole(token, 16), token) for token in tokens], 64)
    if not tokens or notation not in ("hexadecimal", "binary") or any("." in token.text for token in tokens):
        return [decimal(token) for token in tokens]
    radix, digit = (16, 4) if notation == "hexadecimal" else (2, 1)
    words = [(whole(token, radix), token) for token in tokens]
    room = digit * len(tokens[0].text)
    if room in (32, 64) and not bits:  # floating point, single or double
        return as_floats(words, room)
    return list(signed_words(words, room, bits, digit - 1)[0])


READER = Reader(("fcf",), lambda text, _: bool(_NUMERATOR.search(text) or _RECURSIVE.search(text)), _read)
