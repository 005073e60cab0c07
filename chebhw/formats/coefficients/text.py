"""Decimal numbers in a row or a column: plain text, CSV, Intel FIR II text, and arrays pasted from MATLAB or numpy."""

import re
from contextlib import suppress

from chebhw.base.errors import InputError
from chebhw.formats.coefficients.dialect import Found, Hints, Reader, Taps, Writer
from chebhw.formats.coefficients.words import at_width
from chebhw.formats.scanning import DECIMAL, MOST_ITEMS, Token, blanked, decimal, lines, too_many
from chebhw.formats.table import (
    AmbiguousCommaError,
    cells_of,
    counts_up,
    has_decimal_commas,
    is_heading,
    is_placeholder,
)

_COMMENTS = r"(?:^|(?<=[\s;,]))(?:#(?![A-Z/0]+[!A])|%|//)[^\n]*|^[ \t]*;[ \t]*[A-Za-z][^\n]*"
_DECORATION = (  # what numpy and MATLAB print around numbers
    r"(?:np\.|numpy\.)?array(?=\()|,\s{0,40}dtype=[\w.]+|```\w*"
    r"|\.\.\.[ \t]*\n|(?i:columns? \d+(?: through \d+)?[ \t]*\n)"
)
_LABEL = re.compile(r"[\"']?[^\W\d][\w .]{0,40}?[\"']?[ \t]*[=:,;\t][ \t]*(?=[-+.\d\[({\"]|$)")
_MOST_HEADINGS = 50


def _data_lines(text: str) -> tuple[list[Token], bool]:
    """The lines of numbers, and whether they are one array that is merely wrapped."""
    bare = re.sub(r"(?:np|numpy)\.(?:float|int)\d\d?\(([^()\n]{0,60})\)", r"\1", blanked(text, _COMMENTS))
    body = [line for line in lines(blanked(bare, _DECORATION)) if line.text.strip(" \t,;\"'|")]
    for number, line in enumerate(body[:_MOST_HEADINGS]):
        label = _LABEL.match(line.text)
        rest = Token(line.text[label.end() :] if label else line.text, line.line)
        named = label and not is_placeholder(label[0].strip("\"'=:,;\t "))
        if named and DECIMAL.search(rest.text) and (number == len(body) - 1 or re.match(r"[\[({]", rest.text)):
            body = [rest, *body[number + 1 :]]
            break
        if not is_heading(re.sub(r"[\[\](){}]", " ", line.text)):
            body = body[number:]
            break
        if re.search(r"(?i)\b(re|real|i)\W+(im|imag|imaginary|q)\W*$", line.text[:200]):
            raise line.error("heads complex taps; build the real and imaginary parts as two filters")
    else:
        body = body[_MOST_HEADINGS:]
    joined = "\n".join(line.text for line in body)
    # Parentheses may enclose the whole; around one number they are an accountant's minus, and are refused.
    enclosed = bool(re.fullmatch(r"\([^()]*[,\[][^()]*\)[\s;]*", joined))
    brackets = r"[\[\](){}]" if enclosed else r"[\[\]{}]"
    wrapped = (len(re.findall(r"[\[{]", joined)) or enclosed) == 1 or bool(re.search(r"(?i)columns? \d", bare))
    unbracketed = (Token(re.sub(brackets, " ", line.text).strip(), line.line) for line in body)
    return [line for line in unbracketed if line.text.strip(" \t,;'")], wrapped


def _read(text: str, hints: Hints) -> Found:
    body, wrapped = _data_lines(text)
    if sum(len(line.text) for line in body) > 40 * MOST_ITEMS or sum(map(text.count, ",;")) > 2 * MOST_ITEMS:
        raise too_many()
    try:
        commas = hints.format == "decimal-comma" or (
            hints.format != "fir-ii" and not wrapped and has_decimal_commas(body)
        )
    except AmbiguousCommaError as error:
        raise InputError(f"{error}; write plain numbers, or say which with --format decimal-comma or fir-ii") from None
    rows = [cells_of(line, decimal_commas=commas) for line in body]
    if sum(map(len, rows)) > MOST_ITEMS:
        raise too_many()
    values = [[decimal(cell) for cell in row] for row in rows]
    dialect = "text with decimal commas" if commas else "text"
    widths = [len(row) for row in rows]
    if hints.format == "fir-ii":
        return Found(values, "Intel FIR II text", parts="lines")
    indices = [k for k in (0, 1) if set(widths) == {2} and counts_up([row[k].text for row in rows], 2 + k)]
    if indices and not wrapped:
        rows, dialect = [[row[1 - indices[0]]] for row in rows], f"{dialect}, index column dropped"
    elif len(rows) == 2 and widths[0] == widths[1] and counts_up([cell.text for cell in rows[0]], 4) and not wrapped:
        rows, dialect = rows[1:], f"{dialect}, index row dropped"
    elif len(rows) > 1 and _starts_with_count(rows, values, hints):
        rows, dialect = rows[1:], f"{dialect} after a count"
    elif len(rows) > 1 and max(widths) > 1 and not wrapped and hints.format != "text":
        continued = all(line.text.endswith(",") for line in body[:-1]) and not body[-1].text.endswith(",")
        if not continued and not (len(rows) > 2 and len(set(widths[:-1])) == 1 and widths[-1] < widths[0]):
            hint = f"lines of numbers, from line {body[0].line} on (--format text reads them all as one set)"
            return Found(values, dialect, parts=hint)
    cells = [cell for row in rows for cell in row]
    taps = [decimal(cell) for cell in cells]
    if hints.word_bits and not any(tap % 1 for tap in taps):
        return Found(
            [at_width(list(zip(map(int, taps), cells, strict=True)), hints.word_bits)], dialect, hints.word_bits
        )
    return Found([taps], dialect)


def _starts_with_count(rows: list[list[Token]], values: list[list[float]], hints: Hints) -> bool:
    if hints.format == "text" or (len(rows[0]) > 1 and hints.format != "counted"):
        return False
    token, (first, *rest) = rows[0][0], [value for row in values for value in row]
    reals = any(value % 1 for value in rest)
    if first != len(rest):
        if hints.format == "counted" or (reals and token.text.isdigit() and first > 4 * max(1, *map(abs, rest))):
            raise token.error(
                f"looks like a count, but {len(rest)} taps follow; correct it, or use --format text if it is a tap"
            )
        return False
    if hints.format == "counted" or len(rows[1]) > 1 or (reals and first > max(map(abs, rest)) and first > 1):
        return True
    whole, tail = ([abs(value) for value in taps] for taps in ([first, *rest], rest))
    if (whole == whole[::-1]) != (len(tail) > 2 and tail == tail[::-1]):  # symmetry tells
        return whole != whole[::-1]
    if first == 1:
        return False
    raise token.error(
        "may be the number of taps or the first of them; say which with --format counted or --format text"
    )


def _row(taps: Taps) -> str:
    return ", ".join(map(str, taps.values)) + "\n"


def _csv(taps: Taps) -> str:
    """A column; or a row if a column could be taken for something else, such as a count and its taps."""
    column = "".join(f"{value}\n" for value in taps.values)
    with suppress(InputError):
        if _read(column, Hints()).sets == [taps.values]:
            return column
    return _row(taps)


READER = Reader(("text", "fir-ii", "counted", "decimal-comma"), lambda text, _: True, _read)
WRITERS = (Writer("csv", (".csv",), _csv), Writer("fir-ii", (".txt",), _row))
