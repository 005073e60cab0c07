"""What chebhw needs to know of an FPGA, to plan for it and to run the tools for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from chebhw.base.tools import Tool


@dataclass(frozen=True)
class Router:
    """How nextpnr places and routes a device. `logic_cell` is its name for one; `pins` are the usable I/O."""

    tool: Tool
    arguments: tuple[str, ...]
    logic_cell: str
    pins: int


@dataclass(frozen=True, kw_only=True)
class Target:
    """An FPGA family or device.

    Attributes:
        synthesis: The Yosys command, to which `-top NAME` is added.
        cells: For `luts`, `flip_flops`, `dsps` and `rams`, patterns of cell types and what each counts as.
        models: Yosys's simulation models of the cells, relative to its share folder.
        own_models: Files in synth/models for cells that Yosys only declares.
        unmodelled: A pattern of the cells that have no working model.
        dsp_bits: The signed operand widths of one DSP block, the wider first.
        dsp_blocks: How many blocks the device, or a small member of the family, has.
        subtracts: Whether a subtraction costs no more than an addition. If not, inverting a sum's bits is free.
        cascade: How many blocks in a row should add their products through the blocks' own cascade.
    """

    name: str
    synthesis: str
    cells: Mapping[str, Mapping[str, int]]
    models: tuple[str, ...] = ()
    own_models: tuple[str, ...] = ()
    unmodelled: str = ""
    defines: tuple[str, ...] = ()
    dsp_bits: tuple[int, int] = (18, 18)
    dsp_blocks: int | None = None
    subtracts: bool = False
    cascade: int = 1
    router: Router | None = None

    def blocks_for(self, *operand_bits: int) -> int:
        """How many DSP blocks multiply two signed operands of these widths."""
        pairs = zip(sorted(operand_bits, reverse=True), self.dsp_bits, strict=True)
        return math.prod(max(1, math.ceil((bits - 1) / (block - 1))) for bits, block in pairs)
