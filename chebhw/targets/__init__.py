"""The FPGAs that chebhw knows, a file per family."""

from chebhw.targets.ecp5 import ECP5_25K
from chebhw.targets.generic import GENERIC
from chebhw.targets.gowin import GOWIN
from chebhw.targets.ice40 import HX8K, UP5K
from chebhw.targets.xilinx7 import XILINX7

TARGETS = {target.name: target for target in (HX8K, UP5K, ECP5_25K, XILINX7, GOWIN, GENERIC)}
