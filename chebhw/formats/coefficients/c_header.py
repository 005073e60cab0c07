"""An array in a C header."""

import re
import textwrap

from chebhw.base.errors import InputError
from chebhw.formats.coefficients.dialect import Found, Hints, Reader, Taps, Writer
from chebhw.formats.coefficients.words import signed_words
from chebhw.formats.scanning import C_COMMENTS, Token, blanked, decimal, items, line_at, too_many, whole

_ARRAY = re.compile(
    r"(?<!\w)(\w{1,200})\s{0,40}\[([^\[\]\n]{0,80})\]((?:\s{0,9}\[[^\[\]\n]{0,80}\])?)(?:[\w\s()]{0,80}?=)?\s{0,200}\{"
)
_MOST_ARRAYS = 256


def _read(text: str, hints: Hints) -> Found:
    bare = blanked(text, C_COMMENTS)
    sets: list[list[float]] = []
    for array in _ARRAY.finditer(bare):
        name = Token(array[1], line_at(bare, array.start()))
        if len(sets) > _MOST_ARRAYS:
            raise too_many()
        if re.fullmatch(r"(?i)den|denominator|sos\w*", name.text):
            raise name.error("belongs to an IIR filter, and chebhw builds FIR filters; export an FIR design")
        if array[3]:
            raise name.error("has two dimensions; keep one array of taps")
        end = bare.find("}", array.end())
        if end < 0:
            raise name.error("has no closing brace, so the file may be cut short; restore it")
        body = blanked(bare[array.end() : end], r"\([a-zA-Z_][\w ]{0,40}\)|\\(?=\n)")  # casts, continued lines
        tokens = items(re.sub(r"([-+])[ \t]+", r"\1", body), line_at(bare, array.end()))
        declared = _length(array[2].strip(), bare)
        if declared not in (None, len(tokens)):
            raise name.error(f"is declared with {declared:,} values but lists {len(tokens):,}; correct one of them")
        kind = re.search(r"(?:int|q)(8|16|32|7|15|31)_[tT]|(short)", bare[max(0, array.start() - 40) : array.start()])
        sets.append(_values(tokens, hints.word_bits or (kind and (int(kind[1] or 16) + 1) // 8 * 8)))
    if not sets:
        raise InputError("there is no array in braces; check the file or --format")
    # An array of one beside longer ones is their length.
    return Found([values for values in sets if len(values) > 1] or sets, "C array", parts="arrays")


def _length(size: str, text: str) -> int | None:
    defined = (
        re.findall(rf"#[ \t]*define[ \t]+{size}[ \t]+\(?(\d{{1,20}})\)?[ \t]*\n", text) if size.isidentifier() else []
    )
    size = defined[0] if len(defined) == 1 else size
    return int(size) if re.fullmatch("[0-9]+", size) else None


def _values(tokens: list[Token], bits: int | None) -> list[float]:
    if any(re.match(r"[-+]?0[xX]", token.text) for token in tokens):
        digits = [re.sub(r"(?i)0x|[ul]+$", "", token.text) for token in tokens]
        radixes = [16 if "x" in token.text.lower() else 10 for token in tokens]
        words = [(whole(Token(d, t.line), r), t) for d, t, r in zip(digits, tokens, radixes, strict=True)]
        return list(signed_words(words, 4 * max(map(len, digits)), bits)[0])
    if octal := next((token for token in tokens if re.fullmatch(r"[-+]?0+[1-9]\d+", token.text[:100])), None):
        raise octal.error("is octal in C but looks decimal; remove its leading zeros")
    return [decimal(Token(re.sub(r"(?<=[\d.])[fFlLuU]{1,3}$", "", token.text), token.line)) for token in tokens]


def _write(taps: Taps) -> str:
    upper, size = taps.name.upper(), next(size for size in (8, 16, 32, 64) if taps.bits <= size)
    values = textwrap.fill(", ".join(map(str, taps.values)), 100, initial_indent="    ", subsequent_indent="    ")
    return (
        f"/* {taps.banner} */\n#ifndef {upper}_TAPS_H\n#define {upper}_TAPS_H\n\n#include <stdint.h>\n\n"
        f"#define {upper}_LENGTH {len(taps.values)}\n#define {upper}_BITS {taps.bits}\n\n"
        f"static const int{size}_t {taps.name}_taps[{upper}_LENGTH] = {{\n{values}\n}};\n\n#endif\n"
    )


READER = Reader(("c",), lambda text, _: "{" in text and bool(_ARRAY.search(blanked(text, C_COMMENTS))), _read)
WRITERS = (Writer("c", (".h",), _write),)
