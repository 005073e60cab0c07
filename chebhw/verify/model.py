"""The bit-true model: what every core must give, computed in exact integers."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from chebhw.base.arrays import Array, Ints
from chebhw.base.errors import InputError
from chebhw.base.integers import code_range
from chebhw.plan.core import CoreSpec, round_off
from chebhw.plan.options import Hardware

_LIMB_BITS = 18  # two limbs and 65,536 taps stay within the 53 bits that a double holds exactly

Convolve = Callable[[Array, Array], Array]


def checked_samples(spec: CoreSpec, samples: ArrayLike) -> Ints:
    """`samples` as one interleaved run of input codes, or an error that says what is wrong with them."""
    values, options = np.asarray(samples), spec.options
    if values.ndim != 1 and values.shape[1:] != (options.channels,):
        raise InputError(
            f"samples have the shape {values.shape}; give one interleaved run, or (frames, {options.channels})"
        )
    low, high = code_range(options.input_bits)
    if values.dtype.kind not in "iufO" or not all(np.all(ok) for ok in (values >= low, values <= high)):
        raise InputError(f"samples must be whole numbers from {low} to {high} ({options.input_bits} bits)")
    if np.any(values % 1):
        raise InputError(f"samples must be whole numbers; multiply by {high} and round to use the full range")
    return values.astype(np.int64).ravel()


def outputs_due(spec: CoreSpec, inputs: int) -> int:
    """How many words come out for so many going in."""
    options = spec.options
    frames, rest = divmod(inputs, options.channels)
    done, begun = (-(-count * options.interpolate // options.decimate) for count in (frames, frames + 1))
    return done * options.channels + (rest if begun > done else 0)


class Polyphase:
    """Full-precision sums, in the arithmetic of `taps`. Feed it whole frames, a column per channel, in any blocks."""

    def __init__(self, taps: Array, options: Hardware, columns: int, convolve: Convolve | None = None) -> None:
        self._taps, self._options = taps, options
        self._convolve = convolve or (lambda samples, taps: np.convolve(samples, taps, "valid"))
        self._frames = 0
        self._history: Array = np.zeros(((len(taps) - 1) // options.interpolate, columns), np.int64)

    def __call__(self, frames: Array) -> Array:
        """The outputs that `frames` complete."""
        start, self._frames = self._frames, self._frames + len(frames)
        if self._options.core == "window":
            return frames.astype(self._taps.dtype) * self._taps[np.arange(start, self._frames) % len(self._taps), None]
        up, down = self._options.interpolate, self._options.decimate
        first, end = (-(-count * up // down) for count in (start, self._frames))
        samples = np.concatenate([self._history, frames])
        sums = np.zeros((end - first, frames.shape[1]), self._taps.dtype)
        common = math.gcd(up, down)
        for output in range(first, min(end, first + up // common)):
            newest, phase = divmod(output * down, up)
            taps = self._taps[phase::up]
            oldest = newest - start + len(self._history) - (len(taps) - 1)
            for channel in range(frames.shape[1] if len(taps) else 0):
                every = self._convolve(samples[oldest:, channel], taps)
                sums[output - first :: up // common, channel] = every[:: down // common]
        self._history = samples[len(frames) :]
        return sums


class Model:
    """A core from its reset on, fed as `Polyphase` is. `overflows` counts the outputs that did not fit."""

    def __init__(self, spec: CoreSpec, columns: int) -> None:
        self._spec = spec
        wide = max(spec.full_bits, spec.output_shift) >= 62
        self._sums = Polyphase(np.array(spec.taps, object if wide else np.int64), spec.options, columns, self._convolve)
        self.overflows = 0

    def __call__(self, frames: Ints) -> Array:
        """The next outputs: int64, or Python's integers if the sums are wider than that."""
        spec = self._spec
        values = round_off(self._sums(frames), spec.output_shift, spec.options.rounding)
        if not spec.can_overflow:
            return values
        low, high = code_range(spec.output_bits)
        self.overflows += int(np.count_nonzero((values < low) | (values > high)))
        return np.clip(values, low, high) if spec.options.overflow == "saturate" else (values - low) % (-2 * low) + low

    def _convolve(self, samples: Array, taps: Array) -> Array:
        """Exact, yet at the speed of floating point: wide words are cut into limbs first."""
        if self._spec.full_bits <= 53:
            return np.convolve(samples.astype(float), taps.astype(float), "valid").astype(np.int64)
        return sum(  # type: ignore[return-value]
            np.convolve(x, h, "valid").astype(np.int64).astype(taps.dtype) << (i + j) * _LIMB_BITS
            for i, x in enumerate(_limbs(samples, self._spec.options.input_bits))
            for j, h in enumerate(_limbs(taps, self._spec.coeff_bits))
        )


def _limbs(values: Ints, bits: int) -> list[Array]:
    *low, top = range(0, bits, _LIMB_BITS)
    return [(values >> at & (1 << _LIMB_BITS) - 1).astype(float) for at in low] + [(values >> top).astype(float)]


def model(spec: CoreSpec, samples: Ints) -> Array:
    """The interleaved outputs for interleaved `samples`, which may end in the middle of a frame."""
    channels = spec.options.channels
    frames = np.pad(samples, (0, -len(samples) % channels)).reshape(-1, channels)
    return Model(spec, channels)(frames).ravel()[: outputs_due(spec, len(samples))]
