"""A JSON array, bare or under a telling key."""

import json
import re

from chebhw.base.errors import InputError
from chebhw.base.words import quoted
from chebhw.formats.coefficients.dialect import Found, Hints, Reader, Writer

_KEYS = ("taps", "coefficients", "coeffs", "values", "b", "h")


def _read(text: str, _: Hints) -> Found:
    try:
        content = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg}); correct it") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; give one array of numbers") from None
    if isinstance(content, dict):
        arrays = {key.lower(): value for key, value in content.items() if isinstance(value, list)}
        if len(arrays.get("a", ())) > 1:
            raise InputError("the file has a denominator `a`, so it is an IIR filter, and chebhw builds FIR filters")
        content = next(
            (arrays[key] for key in _KEYS if key in arrays), next(iter(arrays.values())) if len(arrays) == 1 else None
        )
    if not isinstance(content, list):
        raise InputError('the JSON holds no one array of taps; give a bare array, or one under "taps"')
    for index, value in enumerate(content):
        if not isinstance(value, float):
            raise InputError(f"entry {index} is {quoted(json.dumps(value)[:50])}; give one array of real numbers")
    return Found([content], "JSON")


# A bare array is also plain text, whose reader says more of a slip.
READER = Reader(("json",), lambda text, _: bool(re.match(r'\s*\{\s*"', text)), _read)
WRITERS = (Writer("json", (".json",), lambda taps: json.dumps(taps.values) + "\n"),)
