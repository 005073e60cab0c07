"""The FIR architectures, a file each."""

from chebhw.hdl.architectures.direct import DIRECT

ARCHITECTURES = {architecture.name: architecture for architecture in (DIRECT,)}
