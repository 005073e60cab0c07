"""Divides the lines of a table into cells, as a spreadsheet or a person wrote them."""

import re
from collections.abc import Sequence

from chebhw.base.errors import InputError
from chebhw.formats.scanning import DECIMAL, NOT_FINITE, Token

_WITH_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_PLAIN_INTEGER = re.compile(r"[-+]?\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


def is_heading(line: str) -> bool:
    """Whether a line is a title or a header. A row of data with a slip in it must not pass for one."""
    line = line[:2000]
    if re.fullmatch(r'[-=_*`~\s]{3,}|"{0,2}[,;]"?0"?', line):  # a rule, or what pandas puts over an unnamed column
        return True
    words = re.findall(r"[^\s,;\"']+", line)
    values = [word for word in words if is_placeholder(word) or re.fullmatch(r"\W?[\d.\uff0e]+\S{0,5}", word)]
    worded = len(words) - len(values)
    if not values or not worded:
        return bool(worded)
    if re.match(r"[\"']?[^\s,;]+[,;\t]", line) and words[0] in values:
        return False
    return worded > len(values) or (worded == len(values) and bool(re.search(r"[^\d\s] ?[:=]", line)))


def is_placeholder(word: str) -> bool:
    """Whether `word` stands where a number should be."""
    return bool(NOT_FINITE.fullmatch(word)) or word.lower() in ("n/a", "na", "null", "none")


def has_decimal_commas(lines: Sequence[Token]) -> bool:
    """Whether commas are decimal marks. Refuses lines that could as well be two columns, or thousands."""
    rows = [re.split(r"[;\s]+|\",\"?|,\"", line.text.strip(" \t;,\"'")) for line in lines]
    cells = [(cell.strip("\"'"), line) for row, line in zip(rows, lines, strict=True) for cell in row]
    marked = [(cell, line) for cell, line in cells if _WITH_COMMA.fullmatch(cell) or _GROUPED.fullmatch(cell)]
    if not marked or not all(
        _WITH_COMMA.fullmatch(c) or _GROUPED.fullmatch(c) or _PLAIN_INTEGER.fullmatch(c) for c, _ in cells
    ):
        return False
    fenced = any(len(row) > 1 or '"' in line.text for row, line in zip(rows, lines, strict=True))
    parts = [cell.split(",") for cell, _ in marked]
    if not fenced and len(marked) == len(cells) and (len(cells) == 1 or counts_up([part[0] for part in parts], 3)):
        return any(part[0] == "-0" or re.match(r"0\d", part[1]) for part in parts)
    if all(_GROUPED.fullmatch(cell) for cell, _ in marked):
        doubt = "may have a thousands separator or a decimal comma"
    elif fenced or any(re.fullmatch(r"[-+]?0", part[0]) for part in parts[len(marked) == len(cells) :]):
        return True
    else:
        doubt = "may be two numbers or one with a decimal comma"
    cell, line = marked[0]
    raise AmbiguousCommaError(f"line {line.line}: {cell[:40]!r} {doubt}")


class AmbiguousCommaError(InputError):
    """The caller adds the way out."""


def counts_up(cells: Sequence[str], fewest: int) -> bool:
    """Whether `cells` number themselves from 0 or 1, and are enough to be sure of it."""
    if len(cells) < fewest or not all(
        len(cell) < 40 and DECIMAL.fullmatch(cell) and "d" not in cell.lower() for cell in cells
    ):
        return False
    return any(all(float(cell) == first + k for k, cell in enumerate(cells)) for first in (0, 1))


def cells_of(line: Token, *, decimal_commas: bool) -> list[Token]:
    """The line's cells, with decimal points. Empty ones at either end do not count."""
    text = line.text
    if decimal_commas:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = re.sub(r"[\"']", " ", text).strip(" \t,;|")
    if re.search(r"[,;]\s*[,;]", text):
        raise InputError(f"line {line.line}: a value is missing between two separators; fill it in or remove one")
    return [Token(cell, line.line) for cell in re.split(r"[\s,;|]+", text) if cell]
