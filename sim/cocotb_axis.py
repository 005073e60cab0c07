"""Drive a generated core with cocotb and cocotbext-axi, whose AXI4-Stream source and sink owe nothing to chebhw.

    pip install cocotb cocotbext-axi    # and Icarus Verilog
    python sim/cocotb_axis.py

Run as a script, this generates a two-channel filter in sim/out/cocotb and starts the test below on it.
"""

import itertools
import os
import random
import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

import chebhw

CHANNELS, FRAMES = 2, 200


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def filters_noise_under_gaps_and_stalls(dut):
    taps = chebhw.load(os.environ["DESIGN"]).taps
    cocotb.start_soon(Clock(dut.clk, 10, unit="ns").start())
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
    for side in (source, sink):
        side.log.setLevel("WARNING")
        side.set_pause_generator(random.random() < 0.4 for _ in itertools.count())
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0

    samples = np.random.default_rng(0).integers(-(2**15), 2**15, (FRAMES, CHANNELS))
    await source.send((samples.ravel() % 2**16).tolist())
    expected = np.stack([np.convolve(column, taps)[:FRAMES] for column in samples.T], axis=1)
    for frame in expected % 2 ** len(dut.m_axis_tdata):
        received = await sink.recv()  # the words up to tlast: one for each channel
        assert list(received.tdata) == frame.tolist()


if __name__ == "__main__":
    from cocotb_tools.runner import get_results, get_runner

    design = chebhw.design(chebhw.WindowSpec(taps=15, attenuation_db=60), hardware=chebhw.Hardware(channels=CHANNELS))
    folder = chebhw.generate(design, Path(__file__).resolve().parent / "out" / "cocotb", report=False)
    runner = get_runner("icarus")
    runner.build(sources=[folder / "fir.v"], hdl_toplevel="fir", build_dir=folder / "build", timescale=("1ns", "1ps"))
    tests, failures = get_results(runner.test(Path(__file__).stem, "fir", extra_env={"DESIGN": str(folder)}))
    sys.exit(int(tests != 1 or failures > 0))
