"""The ideal taps of a specification at any length, and the shortest that meet it."""

import itertools
import math
from dataclasses import replace

import numpy as np

from chebhw.base import limits, progress
from chebhw.base.arrays import Floats
from chebhw.base.errors import InputError, SpecificationError
from chebhw.filters.equiripple import LONGEST, NoConvergenceError, equiripple
from chebhw.filters.goals import Mask, extremes
from chebhw.filters.ideal import Ideal
from chebhw.filters.spec import FilterSpec
from chebhw.filters.windowed import windowed
from chebhw.spectrum import Spectrum, decibels

_METHODS = {"window": windowed, "equiripple": equiripple}
_MARGIN = 1 - 1e-6  # so that some word length meets whatever the real taps meet
_QUICK_TO_COMPARE = 400


class Family:
    """The filters of every length for one specification."""

    def __init__(self, spec: FilterSpec) -> None:
        self.spec = spec
        self._goal = Mask(spec.bands)
        self._known: dict[int, tuple[float, Floats] | NoConvergenceError] = {}

    def _design(self, length: int) -> tuple[float, Floats] | NoConvergenceError:
        if length not in self._known:
            padding = self.spec.half_band and length % 4 == 1  # such a half-band's end taps are zero
            try:
                taps = np.pad(_METHODS[self.spec.method](self.spec, length - 2 * padding), int(padding))
                self._known[length] = self._goal.measure(taps).error, taps
            except NoConvergenceError as error:
                self._known[length] = error
        return self._known[length]

    def error(self, length: int) -> float:
        """The worst deviation over the one allowed; infinite where the method fails."""
        design = self._design(length)
        return math.inf if isinstance(design, NoConvergenceError) else design[0]

    def meets(self, length: int) -> bool:
        """Whether the real taps of this length meet the specification."""
        return self.error(length) <= _MARGIN

    def ideal(self, length: int) -> Ideal:
        """The taps of this length, with a gain of 1 in the middle of the passband's ripple."""
        design = self._design(length)
        if isinstance(design, NoConvergenceError):
            raise design
        spec, taps = self.spec, design[1]
        if not spec.half_band:
            least, most, _ = extremes(Spectrum(taps), spec.bands)
            taps = taps / ((least + most) / 2)
        return Ideal(taps, self._goal, gain=1.0, passes_dc=spec.kind == "lowpass", exact_centre=spec.half_band)

    def estimate(self) -> float:
        """About how many taps it takes, by Kaiser's formulas."""
        bands = self.spec.bands
        width = min(above.low - below.high for below, above in itertools.pairwise(bands))
        levels = sorted({decibels(band.weight) for band in bands})
        if self.spec.method == "window" or self.spec.half_band:
            return (levels[-1] - 8) / (7.2 * width) + 1
        return (sum(levels) / len(levels) - 13) / (7.3 * width) + 1

    def shortest(self) -> int:
        """The fewest taps that meet the specification."""
        lengths = self.spec.lengths
        longest = LONGEST if self.spec.method == "equiripple" else limits.DESIGN_TAPS
        lengths = range(lengths.start, longest + 1, lengths.step)
        if self.estimate() > 1.1 * longest:
            raise InputError(
                f"this specification needs about {self.estimate():,.0f} taps, past the limit of {longest:,} for "
                f"--method {self.spec.method}; widen the transition, or filter in stages"
            )
        with progress.task(f"Searching for the shortest filter, near {max(3, self.estimate()):,.0f} taps"):
            rank = self._bracket(lengths)
            # The error does not fall steadily with the length, so look a little further.
            patience = 4 if lengths[rank] < 1000 else 0
            while shorter := [r for r in range(max(0, rank - patience), rank) if self.meets(lengths[r])]:
                rank = shorter[0]
        return lengths[rank]

    def _bracket(self, lengths: range) -> int:
        """The rank of a length that meets the specification, where the one before does not."""
        fails, meets = -1, len(lengths)
        guess = (self.estimate() - lengths.start) / lengths.step
        for attempt in itertools.count(1):
            if meets - fails == 1 or (meets == len(lengths) and attempt > 12):
                break
            rank = min(max(round(guess), fails + 1), meets - 1)
            error = self.error(lengths[rank])
            fails, meets = (fails, rank) if error <= _MARGIN else (rank, meets)
            # Attenuation in dB grows about in step with the length.
            shortfall = np.clip(decibels(error) / (self.spec.attenuation_db + 10), -0.3, 0.3) if error < math.inf else 0
            guess = rank + lengths[rank] * shortfall / lengths.step
            if attempt > 3:
                guess = (
                    (fails + meets) / 2
                    if fails >= 0 and meets < len(lengths)
                    else guess + np.sign(guess - rank) * 1.5**attempt
                )
        if meets == len(lengths):
            other = next(method for method in _METHODS if method != self.spec.method)
            raise SpecificationError(
                f"--method {self.spec.method} found no filter of up to {lengths[fails]:,} taps that meets this "
                f"specification; relax --attenuation or --ripple, widen the transition, or try --method {other}"
            )
        return meets

    def equiripple_length(self, length: int) -> int | None:
        """How long an equiripple filter would be, if markedly shorter than `length`. Long ones are estimated."""
        if self.spec.method == "equiripple":
            return None
        other = Family(replace(self.spec, method="equiripple"))
        try:
            shorter = other.shortest() if length <= _QUICK_TO_COMPARE else round(other.estimate())
        except SpecificationError:
            return None
        return shorter if shorter <= min(0.9 * length, LONGEST) else None
