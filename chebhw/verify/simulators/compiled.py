"""Icarus Verilog and Verilator, which run the Verilog itself."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from chebhw.base import progress, tools
from chebhw.base.files import replacing
from chebhw.verify.script import Do, Run, Trace
from chebhw.verify.simulators.job import Job, Session
from chebhw.verify.testbench import read_trace, testbench, vectors

# Compiles the testbench and the given files in a folder, and returns the command that runs the result.
Compiler = Callable[[Job, list[str], Path], list[str]]


def compile_icarus(job: Job, files: list[str], folder: Path) -> list[str]:
    """A `Compiler`."""
    tools.IVERILOG.run(["-g2012", "-s", f"{job.name}_tb", "-o", "bench.vvp", *files], folder)
    return [*tools.VVP.command(), "-n", "bench.vvp"]


def compile_verilator(job: Job, files: list[str], folder: Path) -> list[str]:
    """A `Compiler`."""
    flags = ["--binary", "-j", str(os.cpu_count() or 1), "-Wno-fatal", "-Wno-lint", "-Wno-style", "-o", "bench"]
    flags += ["--trace"] if job.vcd else []
    tools.VERILATOR.run([*flags, "--top-module", f"{job.name}_tb", *files], folder)
    return [str(folder / "obj_dir" / "bench")]


@contextmanager
def compiled_session(compiler: Compiler, job: Job) -> Iterator[Session]:
    """Compile once, and yield a function that carries out runs."""
    with tools.workspace() as folder:
        sources = {"bench_top.v": testbench(job.spec, job.name).encode(), **job.sources}
        for name, content in {**job.includes, **sources}.items():
            (folder / name).write_bytes(content)
        with progress.task("Compiling the simulation"):
            command = compiler(job, [*(f"-D{name}" for name in job.defines), *sources], folder)
        yield lambda runs: _carry_out(job, runs, command, folder)


def _carry_out(job: Job, runs: Sequence[Run], command: list[str], folder: Path) -> list[Trace]:
    for name, text in vectors(job.spec, job.name, runs).items():
        (folder / name).write_bytes(text.encode())
    trace = folder / "trace.txt"
    trace.write_bytes(b"")
    lines = sum(len(run.expected) + sum(command == Do.SAMPLE for command, _ in run.commands) for run in runs)
    with progress.task("Simulating", lines) as task, trace.open("rb") as written:

        def watch() -> None:
            task.done += written.read().count(b"\n")

        tools.run("simulation", [*command, "+trace=trace.txt", *["+vcd=waves.vcd"] * bool(job.vcd)], folder, watch)
    if job.vcd:
        with replacing(job.vcd) as scratch:
            shutil.copyfile(folder / "waves.vcd", scratch)
    with trace.open(encoding="utf-8", errors="replace") as file:
        return read_trace(job.spec, file)
