"""The window with the lowest sidelobes among those that fall monotonically from their centre.

Such a window is a stack of centred rectangles with non-negative heights, so finding it is a linear
programme. Up to 2 * _GROUPS points each height is a variable and the result is optimal. In a longer
window, neighbouring heights move together.
"""

import numpy as np

from chebhw.base import progress
from chebhw.base.arrays import Array, Floats
from chebhw.spectrum import Spectrum

_GROUPS = 64
_ROUNDS = 24


def has_end_impulses(window: Floats) -> bool:
    """Whether the first sample stands above its neighbour."""
    return len(window) > 2 and bool(window[0] > window[1] * (1 + 1e-12))


def without_end_impulses(window: Floats, main_lobe: float) -> Floats:
    """The best monotonic window with the length and main-lobe edge of a symmetric Chebyshev `window`."""
    if not has_end_impulses(window):
        return window
    from scipy.optimize import linprog

    points = len(window)
    half = window[: (points + 1) // 2].copy()
    half[0] = half[1]
    heights = np.maximum(np.diff(half, prepend=0), 0)
    start = best = _stack(heights, points)
    starts, sizes = _groups(len(heights))
    mean_length = points - 2 * starts - (sizes - 1)

    # The unknowns are changes to the clipped window, in units of its sidelobes, so that the solver's
    # tolerance means the same at any attenuation.
    unit = lowest = Spectrum(start).highest(main_lobe)
    step = unit / (sizes * mean_length)
    floors = np.maximum(-np.minimum.reduceat(heights, starts) / step, -1e6)
    size = max(2**15, 1 << (16 * points - 1).bit_length())
    grid = np.arange(size // 2 + 1) * 2 / size
    first = int(np.searchsorted(grid, main_lobe))
    amplitude = _amplitude(start, size)
    edge = float(start @ np.cos(np.pi * main_lobe * (np.arange(points) - (points - 1) / 2)))
    per_lobe = size // points
    chosen = np.arange(first, min(first + 2 * _GROUPS * per_lobe, len(grid)), per_lobe // 4)

    with progress.task("Finding the best monotonic window", _ROUNDS) as task:
        for _ in range(_ROUNDS):
            angle = np.pi / 2 * np.append(grid[chosen], main_lobe)[:, None]
            response = np.sin(sizes * angle) * np.sin(mean_length * angle) / np.sin(angle) ** 2 * step / unit
            level = np.append(amplitude[chosen], edge) / unit
            ones = np.ones((len(level), 1))
            solution = linprog(
                np.append(np.zeros(len(starts)), 1),
                A_ub=np.block([[response, -ones], [-response, -ones]]),
                b_ub=np.concatenate([-level, level]),
                A_eq=[np.append(np.ones(len(starts)), 0)],
                b_eq=[0],
                bounds=[*((floor, 1e6) for floor in floors), (0, None)],
                options={"maxiter": 20_000},
            )
            if not solution.success:
                break
            trial = _stack(np.maximum(heights + np.repeat(solution.x[:-1] * step, sizes), 0), points)
            lobes = np.abs(_amplitude(trial, size))[first:]
            if (peak := Spectrum(trial).highest(main_lobe)) < lowest:
                best, lowest = trial, peak
            padded = np.pad(lobes, 1)
            over = (lobes >= padded[:-2]) & (lobes >= padded[2:]) & (lobes > solution.x[-1] * unit * 1.0002)
            if not over.any():
                break
            worst = np.flatnonzero(over)[np.argsort(-lobes[over])[:300]]
            chosen = np.union1d(chosen, first + worst)
            task.done += 1
    return best / best.max()


def _groups(count: int) -> tuple[Array, Array]:
    """First index and size of each group of heights: single ones at the ends, where the shape is sharp."""
    if count <= _GROUPS:
        return np.arange(count), np.ones(count, dtype=int)
    spread = (count - _GROUPS) * np.linspace(0, 1, _GROUPS + 1) ** 2
    bounds = np.arange(_GROUPS + 1) + np.concatenate([[0], spread[:-2], spread[-1:]]).astype(int)
    return bounds[:-1], np.diff(bounds)


def _stack(heights: Floats, points: int) -> Floats:
    half = np.cumsum(heights)
    return np.concatenate([half, half[: points // 2][::-1]])


def _amplitude(window: Floats, size: int) -> Floats:
    turns = np.arange(size // 2 + 1) * (len(window) - 1) % (2 * size)
    return (np.fft.rfft(window, size) * np.exp(1j * np.pi * turns / size)).real
