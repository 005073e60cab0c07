"""What every simulator is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from chebhw.plan.core import CoreSpec
from chebhw.verify.script import Run


@dataclass(frozen=True)
class Job:
    """Runs to carry out on the module `name`.

    Attributes:
        sources: Verilog files to compile, by plain name. Amaranth's simulator builds the core from `spec`.
        includes: Files that those include.
        vcd: Where to write waveforms.
    """

    spec: CoreSpec
    name: str
    runs: Sequence[Run]
    sources: Mapping[str, bytes] = field(default_factory=dict)
    includes: Mapping[str, bytes] = field(default_factory=dict)
    defines: Sequence[str] = ()
    vcd: Path | None = None
