"""Picks the architecture for a core, or refuses the core before any work is done."""

from dataclasses import replace

from chebhw.base import limits
from chebhw.base.errors import InputError
from chebhw.base.words import count
from chebhw.hdl.architectures import ARCHITECTURES
from chebhw.hdl.architectures.architecture import Architecture
from chebhw.hdl.architectures.transposed import shared_blocks
from chebhw.hdl.window_core import WINDOW_CORE
from chebhw.plan.core import CoreSpec
from chebhw.plan.options import Hardware


def check_architecture(name: str) -> None:
    """Refuse a name that is no architecture."""
    limits.one_of("--architecture", name, ["auto", *ARCHITECTURES])


def check_request(options: Hardware, length: int) -> None:
    """Refuse options that no taps of this length could be built with."""
    if length > limits.DESIGN_TAPS:
        return  # the design has the clearer complaint
    # The fewest multipliers that have a history this long. Formats are judged with the real taps.
    plain = replace(options, output_bits=None, output_shift=None)
    choose(CoreSpec(tuple(int(k in (0, length - 1)) for k in range(length)), limits.MIN_WORD_BITS, plain))


def choose(spec: CoreSpec) -> tuple[Architecture, str]:
    """The architecture to build, and why."""
    name, reason = spec.options.architecture, "asked for"
    check_architecture(name)
    if spec.options.core == "window":
        architecture, reason = WINDOW_CORE, "--core window"
    elif len(spec.taps) > limits.FIR_TAPS:
        raise InputError(
            f"{len(spec.taps):,} taps are past the limit of {limits.FIR_TAPS:,} for FIR hardware; filter in stages, "
            "or use --core window for a window"
        )
    else:
        name, reason = _automatic(spec) if name == "auto" else (name, reason)
        architecture = ARCHITECTURES[name]
    if refusal := architecture.refusal(spec):
        raise InputError(refusal)
    return architecture, reason


def _automatic(spec: CoreSpec) -> tuple[str, str]:
    options, target = spec.options, spec.target
    budget = target.dsp_blocks if options.max_dsps is None else options.max_dsps
    chain_applies = ARCHITECTURES["transposed"].refusal(spec) is None
    if options.cycles_per_sample > -(-options.interpolate // options.decimate) or (
        options.cycles_per_sample > 1 and options.interpolate % options.decimate
    ):
        # A multiplier made of logic is as large as a dozen taps of shifts and adds, and slower.
        if budget == 0 and chain_applies and (options.max_dsps == 0 or options.cycles_per_sample < 16):
            return "multiplierless", "with no DSP blocks and few clocks a sample, shifts and adds are smallest"
        return "serial", f"{options.cycles_per_sample:,} clocks a sample let each multiplier serve many taps"
    if not chain_applies:
        return "direct", "a word every clock, with options that the transposed forms do not take"
    if budget is None:
        return "direct", "a sample every clock, and no --target to plan for"
    if budget == 0:
        return "multiplierless", "a sample every clock, and no DSP blocks"
    needed = sum(shared_blocks(spec).values())
    if needed <= budget:
        return "transposed", f"a sample every clock, and the products fit {count(budget, 'DSP block')}"
    if options.max_dsps is not None:
        return "transposed", f"a sample every clock; adders build the products that {count(budget, 'DSP block')} cannot"
    return "multiplierless", f"the products need {needed:,} DSP blocks and {target.name} is taken to have {budget}"
