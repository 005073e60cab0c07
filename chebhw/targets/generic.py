"""No device in particular: six-input LUTs, and products left to whichever tool reads the Verilog."""

from chebhw.targets.target import Target

GENERIC = Target(
    name="generic",
    synthesis="synth -flatten -lut 6",
    cells={"luts": {r"\$lut": 1}, "flip_flops": {r"\$_.*DFF.*": 1}, "dsps": {}, "rams": {}},
)
