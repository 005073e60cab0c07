"""Measures a core's impulse response, one tap at a time, whatever its rate."""

import math

import numpy as np

from chebhw.base.arrays import Floats, Ints
from chebhw.base.integers import code_range
from chebhw.plan.core import CoreSpec


def amplitude(spec: CoreSpec) -> int:
    """The tallest impulse that overflows nothing; at least 1."""
    room = code_range(spec.output_bits)[1] << spec.output_shift
    return max(1, min(code_range(spec.options.input_bits)[1], room // max(map(abs, spec.taps))))


def _starts(spec: CoreSpec) -> range:
    """A decimator shows only some taps for each impulse, so it gets one at each of its phases."""
    up, down = spec.options.interpolate, spec.options.decimate
    count = down // math.gcd(up, down)
    spacing = -(-(len(spec.taps) // up + 1) // count) * count + 1
    return range(0, count * spacing, spacing)


def impulse_samples(spec: CoreSpec) -> Ints:
    """Impulses on the last channel. A window core shows its taps for a constant instead."""
    starts = _starts(spec)
    frames = np.zeros((starts.stop, spec.options.channels), np.int64)
    frames[slice(None) if spec.options.core == "window" else starts, -1] = amplitude(spec)
    return frames.ravel()


def measured_taps(spec: CoreSpec, outputs: list[int]) -> Floats:
    """The taps that `outputs` show, in steps of a tap. NaN marks those that this rate never uses."""
    options = spec.options
    mine = outputs[options.channels - 1 :: options.channels]
    height = amplitude(spec)
    taps = np.full(len(spec.taps), np.nan)
    for start in _starts(spec):
        offset = start * options.interpolate
        for tap in range(-offset % options.decimate, len(taps), options.decimate):
            taps[tap] = (mine[(tap + offset) // options.decimate] << spec.output_shift) / height
    return taps


def output_error_lsb(spec: CoreSpec) -> float:
    """The most that rounding the output can put a measured tap off."""
    steps = 0 if spec.output_shift == 0 else 1 if spec.options.rounding == "floor" else 0.5
    return steps * 2.0**spec.output_shift / amplitude(spec)
