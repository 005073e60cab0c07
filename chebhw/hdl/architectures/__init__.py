"""The FIR architectures, a file each."""

from chebhw.hdl.architectures.direct import DIRECT
from chebhw.hdl.architectures.multiplierless import MULTIPLIERLESS
from chebhw.hdl.architectures.serial import SERIAL
from chebhw.hdl.architectures.transposed import TRANSPOSED

ARCHITECTURES = {architecture.name: architecture for architecture in (DIRECT, TRANSPOSED, MULTIPLIERLESS, SERIAL)}
