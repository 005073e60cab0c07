"""Writes a design's folder, replacing only what chebhw wrote and losing nothing that a user did."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from chebhw.base.errors import InputError
from chebhw.base.files import write_files
from chebhw.base.version import MARK
from chebhw.designs.design import Design, core_spec
from chebhw.formats.design_json import as_json, dumps
from chebhw.hdl.core import structure
from chebhw.project import results
from chebhw.project.folder import RECORD, digest, fingerprint
from chebhw.project.verilog import verilog_text


def hardware_json(design: Design) -> dict[str, Any]:
    """The figures of the hardware."""
    spec, options = core_spec(design), design.hardware
    built = structure(spec)
    cycles = built.cycles_per_sample
    return {
        "architecture": built.architecture,
        "reason": built.reason,
        "input_bits": options.input_bits,
        "output_bits": spec.output_bits,
        "output_shift": spec.output_shift,
        "rounding": options.rounding,
        "overflow": options.overflow,
        "latency": built.latency,
        "cycles_per_sample": int(cycles) if cycles.denominator == 1 else float(cycles),
        "multipliers": built.multipliers,
        "adders": built.adders,
        "memory_bits": built.memory_bits,
        **{
            key: getattr(options, key)
            for key in ("core", "target", "decimate", "interpolate", "channels", "reloadable")
        },
    }


def folder_files(design: Design, out: Path) -> tuple[dict[Path, str | bytes], dict[str, Any]]:
    """What to write, and the content of design.json."""
    verilog = verilog_text(design)
    texts = {f"{design.name}.v": verilog}
    hashes = {name: digest(text.encode()) for name, text in texts.items()}
    record = {**as_json(design), "hardware": hardware_json(design), "files": hashes}
    texts[RECORD] = dumps(record)
    return {out / name: text for name, text in texts.items()}, record


def write_folder(design: Design, out: Path, extra: dict[Path, bytes]) -> tuple[dict[str, Any], list[str]]:
    """Write the folder and the `extra` files, all or none. Returns design.json's content, and warnings."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file; give a folder")
    files, record = folder_files(design, out)
    if clash := {path.resolve() for path in extra} & {path.resolve() for path in files}:
        raise InputError(f"{clash.pop()} is one of the design's own files; export under another name")
    earlier = _earlier_files(out)
    warnings = []
    for path in [path for path in files if path.is_file()]:
        content = path.read_bytes()
        if path not in earlier and MARK.encode() not in content[:400]:
            raise InputError(f"{path} was not written by chebhw; move it away, or choose another --out or --name")
        if path.name != RECORD and earlier.get(path, digest(content)) != digest(content):
            copy = _free_name(path)
            files[copy] = content
            warnings.append(f"{path} had been edited; your version is kept as {copy.name}")
    state = fingerprint(*(str(files[out / name]).encode() for name in (RECORD, f"{design.name}.v")))
    write_files({**files, **extra})
    for path, known in earlier.items():
        with suppress(OSError):
            if path not in files and path not in extra and digest(path.read_bytes()) == known:
                path.unlink()
    results.discard_stale(out, state)
    return record, warnings


def _earlier_files(out: Path) -> dict[Path, str]:
    """What the design that is there now wrote. Names that lead out of the folder are not believed."""
    try:
        listed = json.loads((out / RECORD).read_bytes())["files"].items()
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}
    return {out / name: known for name, known in listed if re.fullmatch(r"(\w+/)?\w+\.\w+", name)}


def _free_name(path: Path) -> Path:
    copy = path.with_name(path.name + ".edited")
    while copy.exists():
        copy = copy.with_name(copy.name + "~")
    return copy
