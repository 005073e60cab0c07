"""Simulation and synthesis results, kept beside the design that they are about and no other."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chebhw.base.files import write_files
from chebhw.base.version import MARK
from chebhw.formats.design_json import dumps
from chebhw.project.folder import RESULTS, Folder
from chebhw.synth.synthesis import Synthesis
from chebhw.verify.verification import Verification

_INDEX = "result.json"


def result_json(result: Verification | Synthesis) -> dict[str, Any]:
    """A result as `--json` prints it."""
    return {"passed": result.passed, **asdict(result)}


def save(folder: Folder, topic: str, result: Verification | Synthesis | None, logs: Mapping[str, bytes]) -> Path:
    """Replace what is kept under `topic`. A run that failed has logs but no result."""
    place = folder.path / RESULTS / topic
    index = {"generator": MARK, "design": folder.fingerprint, "files": list(logs)}
    content = dumps({**index, "result": result and result_json(result)})
    earlier = _index(place / _INDEX).get("files", [])
    write_files({**{place / name: log for name, log in logs.items()}, place / _INDEX: content})
    _remove(place, [name for name in earlier if name not in logs])
    return place


def discard_stale(path: Path, fingerprint: str) -> None:
    """Remove the results of any other design."""
    for place, index in _kept(path):
        if index.get("design") != fingerprint:
            _remove(place, [*index.get("files", []), _INDEX])
            with suppress(OSError):
                place.rmdir()
                place.parent.rmdir()


def _kept(path: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    for file in sorted((path / RESULTS).glob(f"*/{_INDEX}")):
        if index := _index(file):
            yield file.parent, index


def _index(file: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, RecursionError):
        index = json.loads(file.read_bytes())
        if isinstance(index, dict) and index.get("generator") == MARK and isinstance(index.get("files"), list):
            return index
    return {}


def _remove(place: Path, names: list[str]) -> None:
    for file in place.iterdir():
        if file.name in names:
            with suppress(OSError):
                file.unlink()
