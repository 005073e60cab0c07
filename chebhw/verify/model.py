"""The bit-true model: what every core must give, computed in exact integers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from chebhw.base.arrays import Array, Ints
from chebhw.base.errors import InputError
from chebhw.base.integers import code_range
from chebhw.plan.core import CoreSpec, round_off

_LIMB_BITS = 18  # two limbs and 65,536 taps stay within the 53 bits that a double holds exactly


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


class Model:
    """A core from its reset on. Feed it whole frames, a column per channel, in blocks of any length."""

    def __init__(self, spec: CoreSpec) -> None:
        self._spec = spec
        self._frames = 0
        self._history = np.zeros(((len(spec.taps) - 1) // spec.options.interpolate, spec.options.channels), np.int64)
        self._dtype = np.int64 if spec.full_bits < 62 and spec.output_shift < 62 else object
        self.overflows = 0

    def __call__(self, frames: Ints) -> Array:
        """The next outputs: int64, or Python's integers if the sums are wider than that."""
        spec = self._spec
        if spec.options.core == "window":
            index = (self._frames + np.arange(len(frames))) % len(spec.taps)
            sums = frames.astype(self._dtype) * np.array(spec.taps, self._dtype)[index, None]
        else:
            sums = self._filter(frames)
        self._frames += len(frames)
        values = round_off(sums, spec.output_shift, spec.options.rounding)
        if not spec.can_overflow:
            return values
        low, high = code_range(spec.output_bits)
        self.overflows += int(np.count_nonzero((values < low) | (values > high)))
        return np.clip(values, low, high) if spec.options.overflow == "saturate" else (values - low) % (-2 * low) + low

    def _filter(self, frames: Ints) -> Array:
        spec = self._spec
        up, down = spec.options.interpolate, spec.options.decimate
        first, end = (-(-count * up // down) for count in (self._frames, self._frames + len(frames)))
        samples = np.concatenate([self._history, frames])
        sums = np.zeros((end - first, frames.shape[1]), self._dtype)
        common = math.gcd(up, down)
        for output in range(first, min(end, first + up // common)):
            newest, phase = divmod(output * down, up)
            if taps := spec.taps[phase::up]:
                start = newest - self._frames + len(self._history) - (len(taps) - 1)
                for channel in range(frames.shape[1]):
                    every = self._convolve(samples[start:, channel], np.array(taps))
                    sums[output - first :: up // common, channel] = every[:: down // common]
        self._history = samples[len(frames) :]
        return sums

    def _convolve(self, samples: Ints, taps: Ints) -> Array:
        """Exact, yet at the speed of floating point: wide words are cut into limbs first."""
        if self._spec.full_bits <= 53:
            return np.convolve(samples.astype(float), taps.astype(float), "valid").astype(np.int64)
        return sum(  # type: ignore[return-value]
            np.convolve(x, h, "valid").astype(np.int64).astype(self._dtype) << (i + j) * _LIMB_BITS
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
    return Model(spec)(frames).ravel()[: outputs_due(spec, len(samples))]
