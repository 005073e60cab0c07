"""The window's accuracy and speed, and how long whole commands take once warm (the best of three runs)."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import mpmath
import numpy as np
import soundfile
from common import table, timed
from scipy.signal.windows import chebwin

import chebhw

COMMANDS = {
    "--help": "--help",
    "generate, 31 taps, no report": "generate --taps 31 --attenuation 60 --no-report",
    "design, low-pass of 71 taps": "design --lowpass 0.2:0.3 --attenuation 60",
    "generate, multiplierless, 255 random taps": "generate --coefficients 255.npy --target ice40-hx8k --no-report",
    "generate, serial, 8,192 taps": "generate --taps 8192 --attenuation 120 --cycles-per-sample 1000 --no-report",
    "1 minute of 48 kHz audio through 127 taps": "simulate audio --input 1.wav --output out.wav",
    "10 minutes of the same": "simulate audio --input 10.wav --output out.wav",
}


def window() -> Iterator[list[object]]:
    mpmath.mp.dps = 50
    for points, db in ((1025, 100), (501, 300), (65537, 300)):
        order, indices = points - 1, (0, 1, points // 7, points // 3, points // 2)
        x0 = mpmath.cosh(mpmath.acosh(mpmath.mpf(10) ** (mpmath.mpf(db) / 20)) / order)
        xs = (x0 * mpmath.cospi(mpmath.mpf(k) / points) for k in range(points // 2 + 1))
        transform = [mpmath.cos(order * mpmath.acos(x)).real * (2 if k else 1) for k, x in enumerate(xs)]
        exact = [
            sum(t * mpmath.cospi(mpmath.mpf(k * (2 * n - order)) / points) for k, t in enumerate(transform))
            for n in indices
        ]
        errors = (
            max(abs(values[n] * max(exact) / sample - 1) for n, sample in zip(indices, exact, strict=True))
            for values in (chebwin(points, db), chebhw.chebyshev_window(points, db))
        )
        yield [f"largest relative error, {points} points, {db} dB", *(f"{float(error):.0e}" for error in errors)]
    times = (min(timed(function, 2**20, 100)[1] for _ in range(3)) for function in (chebwin, chebhw.chebyshev_window))
    yield ["milliseconds for 2^20 points", *(f"{1000 * seconds:.0f}" for seconds in times)]


def peak_megabytes(command: str, folder: str) -> float:
    """Runs a command under a small parent, since a child's peak starts from its parent's size."""
    report = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(resource.getrusage(-1)[2])"
    )
    words = [sys.executable, "-c", report, sys.executable, "-m", "chebhw", *command.split()]
    return int(subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout.split()[-1]) / 1000


def commands() -> Iterator[list[object]]:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    random = np.random.default_rng(0)
    with TemporaryDirectory() as folder:
        half = random.integers(-(2**15), 2**15, 128)
        np.save(Path(folder, "255.npy"), np.concatenate([half, half[-2::-1]]))
        for minutes in (1, 10):
            soundfile.write(
                Path(folder, f"{minutes}.wav"), random.integers(-9999, 9999, 2_880_000 * minutes, np.int16), 48000
            )
        peak_megabytes("generate --taps 127 --attenuation 80 --unity-gain --out audio", folder)
        for label, command in COMMANDS.items():
            megabytes, seconds = min((timed(peak_megabytes, command, folder) for _ in range(3)), key=lambda run: run[1])
            yield [label, f"{seconds:.2f}", f"{megabytes:.0f}"]


if __name__ == "__main__":
    table("The window", "measure | scipy's chebwin | chebhw", window())
    table("Commands", "command | seconds | peak MB", commands())
