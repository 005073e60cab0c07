"""A Verilog header and a VHDL package. Only those that chebhw wrote are read back."""

import re

from chebhw.base.errors import InputError
from chebhw.base.integers import to_signed, to_unsigned
from chebhw.formats.coefficients.dialect import Found, Hints, Reader, Taps, Writer
from chebhw.formats.coefficients.words import own_word_bits
from chebhw.formats.scanning import matches

_ENTRY = r"""(?im)^[ \t]*(\d{1,6})(?:: \w+ = (-?)\d+'sd(\d{1,20});| => to_signed\((-?)(\d{1,20}),| => "([01]{1,64})")"""


def _verilog(taps: Taps) -> str:
    upper, function, bits = taps.name.upper(), f"{taps.name}_tap", taps.bits
    cases = "".join(f"    {k}: {function} = {'-' * (v < 0)}{bits}'sd{abs(v)};\n" for k, v in enumerate(taps.values))
    return (
        f"// {taps.banner}\n// Include this inside a module.\n"
        f"localparam integer {upper}_LENGTH = {len(taps.values)};\nlocalparam integer {upper}_BITS = {bits};\n\n"
        f"function signed [{bits - 1}:0] {function}(input integer index);\n  case (index)\n{cases}"
        f"    default: {function} = {bits}'sd0;\n  endcase\nendfunction\n"
    )


def _vhdl(taps: Taps) -> str:
    def literal(value: int) -> str:  # VHDL's integers end at 32 bits
        return f"to_signed({value}, {bits})" if bits < 32 else f'"{to_unsigned(value, bits):0{bits}b}"'

    name, upper, bits = taps.name, taps.name.upper(), taps.bits
    entries = ",\n".join(f"    {k} => {literal(value)}" for k, value in enumerate(taps.values))
    return (
        f"-- {taps.banner}\nlibrary ieee;\nuse ieee.std_logic_1164.all;\nuse ieee.numeric_std.all;\n\n"
        f"package {name}_taps_pkg is\n  constant {upper}_LENGTH : positive := {len(taps.values)};\n"
        f"  constant {upper}_BITS : positive := {bits};\n"
        f"  type {name}_taps_t is array (0 to {upper}_LENGTH - 1) of signed({upper}_BITS - 1 downto 0);\n"
        f"  constant {upper}_TAPS : {name}_taps_t := (\n{entries}\n  );\nend package;\n"
    )


def _read(text: str, _: Hints) -> Found:
    values: list[float] = []
    for entry in matches(text, _ENTRY):
        index, *decimal, binary = re.findall(_ENTRY, entry.text)[0]
        if int(index) != len(values):
            raise entry.error(f"should be tap {len(values)}; restore the file")
        values.append(to_signed(int(binary, 2), len(binary)) if binary else int("".join(decimal)))
    length = re.search(r"(?i)_LENGTH(?: : positive :=| =) (\d{1,9});", text)
    if not length or int(length[1]) != len(values):
        raise InputError(
            "this is not a whole Verilog header or VHDL package as chebhw exports them; list the taps as text"
        )
    return Found([values], "chebhw's Verilog or VHDL constants", own_word_bits(text))


READER = Reader(
    ("verilog", "vhdl"), lambda text, _: bool(re.search(r"(?im)^[ \t]*(localparam |package \w+ is)", text)), _read
)
WRITERS = (Writer("verilog", (".vh", ".svh", ".v"), _verilog), Writer("vhdl", (".vhd", ".vhdl"), _vhdl))
