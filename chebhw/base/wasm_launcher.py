"""Starts a WebAssembly tool as a program: `wasm_launcher.py MODULE[:FUNCTION] ARGUMENTS...`.

Wasmtime reserves over 8 GB of address space that it never uses. Under `ulimit -v`, as batch systems set it, that
fails; so there the tool is compiled to check its bounds instead.
"""

import importlib
import os
import runpy
import sys


def _fit_address_space() -> None:
    if sys.platform == "win32":
        return
    import resource

    if not 0 <= resource.getrlimit(resource.RLIMIT_AS)[0] < 2**34:
        return
    import platformdirs
    import wasmtime

    class Frugal(wasmtime.Config):
        def __init__(self) -> None:
            super().__init__()
            self.memory_reservation = self.memory_guard_size = 0
            self.memory_reservation_for_growth = 2**28

    wasmtime.Config = Frugal  # type: ignore[misc]
    # YoWASP keeps one compiled copy of a tool, so this one must not displace the usual.
    cache = os.environ.get("YOWASP_CACHE_DIR", platformdirs.user_cache_dir("YoWASP", appauthor=False))
    os.environ["YOWASP_CACHE_DIR"] = f"{cache}-frugal"


if __name__ == "__main__":
    _fit_address_space()
    module, _, function = sys.argv.pop(1).partition(":")
    if function:
        sys.exit(getattr(importlib.import_module(module), function)(sys.argv[1:]))
    runpy.run_module(module, run_name="__main__")
