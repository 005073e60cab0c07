"""Simulates a synthesized netlist against the bit-true model. Synthesis tools have bugs, and only this shows them."""

import re
from importlib import resources
from pathlib import Path

from chebhw.base import tools
from chebhw.base.errors import ToolError
from chebhw.base.words import count
from chebhw.hdl.core import structure
from chebhw.plan.core import CoreSpec
from chebhw.synth.yosys import Netlist
from chebhw.targets.target import Target
from chebhw.verify.checks import exactness
from chebhw.verify.simulators import carry_out
from chebhw.verify.simulators.job import Job
from chebhw.verify.stimuli import Stimuli

_WORTH_COMPILING = 3e7  # clocks times cells


def check_netlist(
    spec: CoreSpec, name: str, netlist: Netlist, target: Target, share: Path | None
) -> tuple[bool | None, str]:
    """Whether the netlist equals the model, or None if that could not be checked; and the same in words."""
    if unmodelled := [kind for kind in netlist.cells if re.fullmatch(target.unmodelled, kind)]:
        return None, f"not checked: there is no simulation model of {', '.join(unmodelled)}"
    if target.models and not (share and all((share / model).is_file() for model in target.models)):
        return None, "not checked: this Yosys's cell models were not found"
    runs = Stimuli(spec).brief_runs()
    clocks = sum(len(run.commands) for run in runs) * structure(spec).cycles_per_sample
    installed = [label for label, tool in (("icarus", tools.IVERILOG), ("verilator", tools.VERILATOR)) if tool.find()]
    if not installed:
        return None, f"not checked: that takes Icarus Verilog or Verilator ({tools.IVERILOG.install})"
    simulator = installed[-1] if clocks * sum(netlist.cells.values()) > _WORTH_COMPILING else installed[0]

    sources = {"netlist.v": netlist.verilog}
    includes: dict[str, bytes] = {}
    for model in (share / model for model in target.models if share):
        sources[model.name] = _model(model)
        includes |= {header.name: _model(header) for header in model.parent.glob("*.vh")}
    for own in target.own_models:
        sources[f"own_{own}"] = (resources.files("chebhw.synth") / "models" / own).read_bytes()
    try:
        traces = carry_out(simulator, Job(spec, name, sources, includes, target.defines), runs)
    except ToolError as error:
        return None, f"not checked: {error}"
    if failed := [check for check in exactness(spec, runs, traces) if not check.passed]:
        return False, f"WRONG in {simulator}: {failed[0].name}: {failed[0].detail}"
    outputs = count(sum(len(trace.outputs) for trace in traces), "output")
    return True, f"verified: {outputs} of the netlist equal the model's, in {simulator}"


def _model(path: Path) -> bytes:
    """A file of cell models, without the elaboration-time `$error` calls that Icarus 11 cannot parse."""
    return re.sub(rb"(?m)^\s*\$error\(.*\);\s*$", b"", path.read_bytes())
