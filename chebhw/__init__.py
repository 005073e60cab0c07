"""FIR filters for FPGAs: from a window or a specification to verified, vendor-neutral Verilog.

The names in `__all__` are the public API, and later releases keep them working. Every submodule is private.

>>> import chebhw
>>> fir = chebhw.design(chebhw.WindowSpec(taps=5, attenuation_db=60), chebhw.Quantization(coeff_bits=14))
>>> chebhw.simulate(fir, [1, 0, 0, 0, 0]).tolist()
[1537, 5621, 8191, 5621, 1537]
"""

import importlib
from typing import TYPE_CHECKING, Any

from chebhw.base.version import __version__ as __version__

if TYPE_CHECKING:
    from chebhw.api import *  # noqa: F403
else:
    # The API is imported on first use, so that the command line can answer --help without numpy.

    def __getattr__(name: str) -> Any:
        api = importlib.import_module("chebhw.api")
        if name != "__all__" and name not in api.__all__:
            raise AttributeError(f"module 'chebhw' has no attribute {name!r}")
        return getattr(api, name)

    def __dir__() -> list[str]:
        return __getattr__("__all__")
