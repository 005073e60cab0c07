"""Picks the architecture for a core, or refuses the core before any work is done."""

from chebhw.base import limits
from chebhw.base.errors import InputError
from chebhw.hdl.architectures import ARCHITECTURES
from chebhw.hdl.architectures.architecture import Architecture
from chebhw.plan.core import CoreSpec


def choose(spec: CoreSpec) -> tuple[Architecture, str]:
    """The architecture to build, and why."""
    limits.one_of("--architecture", spec.options.architecture, ["auto", *ARCHITECTURES])
    architecture = ARCHITECTURES["direct"]
    if refusal := architecture.refusal(spec):
        raise InputError(refusal)
    return architecture, "asked for"
