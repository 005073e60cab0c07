"""Slow work declares itself here; the command line decides how to show it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(eq=False)
class Task:
    """A piece of work under way. `total` is None when its size is unknown."""

    label: str
    total: float | None = None
    done: float = 0
    started: float = field(default_factory=time.monotonic)


_running: list[Task] = []


@contextmanager
def task(label: str, total: float | None = None) -> Iterator[Task]:
    """Declare work for the length of a `with` block; add to its `done` as it goes."""
    entry = Task(label, total)
    _running.append(entry)
    try:
        yield entry
    finally:
        _running.remove(entry)


def running() -> list[Task]:
    """The work under way, outermost first."""
    return list(_running)
