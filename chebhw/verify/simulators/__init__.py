"""The simulators, and the choice between them."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial

from chebhw.base import limits, tools
from chebhw.hdl.core import structure
from chebhw.plan.core import CoreSpec
from chebhw.verify.script import Run, Trace
from chebhw.verify.simulators.amaranth import amaranth_session
from chebhw.verify.simulators.compiled import compile_icarus, compile_verilator, compiled_session
from chebhw.verify.simulators.job import Job, Session

SIMULATORS: dict[str, Callable[[Job], AbstractContextManager[Session]]] = {
    "amaranth": amaranth_session,
    "icarus": partial(compiled_session, compile_icarus),
    "verilator": partial(compiled_session, compile_verilator),
}

_WORTH_COMPILING = 2e7  # clocks times operators: about where Verilator's build pays for itself


def pick_simulator(asked: str, spec: CoreSpec, runs: Sequence[Run]) -> str:
    """`asked`, or for `auto` the quickest one installed. Icarus is preferred, since it alone shows an X."""
    limits.one_of("--simulator", asked, ["auto", *SIMULATORS])
    if asked != "auto":
        return asked
    built = structure(spec)
    clocks = sum(len(run.commands) for run in runs) * built.cycles_per_sample
    long = clocks * (built.adders + built.multipliers + 20) > _WORTH_COMPILING
    icarus, verilator = tools.IVERILOG.find() and tools.VVP.find(), tools.VERILATOR.find()
    return "verilator" if verilator and (long or not icarus) else "icarus" if icarus else "amaranth"


def carry_out(simulator: str, job: Job, runs: Sequence[Run]) -> list[Trace]:
    """Simulate one batch of runs."""
    with SIMULATORS[simulator](job) as session:
        return session(runs)
