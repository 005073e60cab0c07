import json

import numpy as np
import pytest

import chebhw
from chebhw.formats.coefficients import WRITERS
from tests.support import fir, needs, shell

SETS = [[-1, 2, -1], [1, 0, 1, 1], [2, 5, 7], [16], [-(2**17), 2**17 - 1, 0, 8], [-(2**47), 2**47 - 1], [-(2**31), 1]]


@pytest.mark.parametrize("taps", SETS, ids=str)
@pytest.mark.parametrize("format", WRITERS)
def test_every_format_reads_back_equal(tmp_path, format, taps):
    chebhw.export(fir(taps), tmp_path / "taps", format=format)
    assert list(chebhw.read_taps(tmp_path / "taps").values) == taps


@pytest.fixture(params=[SETS[0], SETS[4], SETS[5]], ids=["3 bits", "18 bits", "48 bits"])
def design(request, tmp_path):
    design = fir(request.param, name="lp")
    for suffix in ("hex", "vh", "vhd", "h", "csv", "json", "npy"):
        chebhw.export(design, tmp_path / f"lp.{suffix}")
    return design


def printed(result):
    assert result.returncode == 0, result.stderr
    return result.stdout.split()


@needs("iverilog")
def test_icarus_loads_the_header_and_the_memory(design, tmp_path):
    (tmp_path / "t.v").write_text("""module t;
      `include "lp.vh"
      reg signed [LP_BITS-1:0] rom [0:LP_LENGTH-1]; integer k;
      initial begin
        $readmemh("lp.hex", rom);
        for (k = 0; k < LP_LENGTH; k = k + 1) $display("%0d %0d", rom[k], lp_tap(k));
      end
    endmodule""")
    printed(shell("iverilog", "-g2005", "t.v", cwd=tmp_path))
    assert list(map(int, printed(shell("vvp", "a.out", cwd=tmp_path)))) == design.taps.repeat(2).tolist()


@needs("ghdl")
def test_ghdl_loads_the_package(design, tmp_path):
    (
        tmp_path / "t.vhd"
    ).write_text("""library ieee; use ieee.numeric_std.all; use work.lp_taps_pkg.all; use std.textio.all;
    entity t is end; architecture a of t is begin process begin
      for k in LP_TAPS'range loop write(output, to_string(LP_TAPS(k)) & LF); end loop; wait;
    end process; end;""")
    printed(shell("ghdl", "-a", "--std=08", "lp.vhd", "t.vhd", cwd=tmp_path))
    words = printed(shell("ghdl", "--elab-run", "--std=08", "t", cwd=tmp_path))
    assert [int(word, 2) for word in words] == (design.taps % 2**design.coeff_bits).tolist()


@needs("gcc")
def test_gcc_loads_the_header(design, tmp_path):
    (tmp_path / "t.c").write_text("""#include <stdio.h>
    #include "lp.h"
    int main(void) { for (int k = 0; k < LP_LENGTH; k++) printf("%lld\\n", (long long)lp_taps[k]); }""")
    printed(shell("gcc", "-Wall", "-Werror", "-o", "t", "t.c", cwd=tmp_path))
    assert list(map(int, printed(shell(tmp_path / "t", cwd=tmp_path)))) == design.taps.tolist()


def test_python_loads_the_rest(design, tmp_path):
    assert (
        np.load(tmp_path / "lp.npy").tolist() == json.loads((tmp_path / "lp.json").read_text()) == design.taps.tolist()
    )
    assert np.loadtxt(tmp_path / "lp.csv", np.int64, delimiter=",").tolist() == design.taps.tolist()


def test_design_alone_exports_and_a_bad_name_writes_nothing(cli, tmp_path):
    assert ".coe" in cli("design --taps 5 --attenuation 60 --export a.coe --export b.xyz", status=2).err
    assert list(tmp_path.iterdir()) == []
    cli("design --taps 5 --attenuation 60 --export a.coe --export b.txt")
    assert (tmp_path / "a.coe").read_text().endswith("radix = 10;\ncoefdata =\n6148,\n22486,\n32767,\n22486,\n6148;\n")
    assert (tmp_path / "b.txt").read_text() == "6148, 22486, 32767, 22486, 6148\n"
    assert len(list(tmp_path.iterdir())) == 2
