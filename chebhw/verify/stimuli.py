"""The standard runs: each is meant to expose one kind of fault."""

import math
from dataclasses import replace

import numpy as np

from chebhw.base.arrays import Ints
from chebhw.base.integers import code_range
from chebhw.hdl.core import structure
from chebhw.plan.core import CoreSpec
from chebhw.verify.impulse import impulse_samples
from chebhw.verify.model import model, outputs_due
from chebhw.verify.script import Do, Run, settling_clocks

Commands = list[tuple[Do, int]]


def plain_run(spec: CoreSpec, check: str, samples: Ints, gaps: int = 0, stalls: int = 0) -> Run:
    """Send `samples` and wait for all of their outputs."""
    commands = [(Do.GAPS, gaps), (Do.STALLS, stalls), *_send(samples), (Do.DRAIN, settling_clocks(spec))]
    return Run(check, commands, model(spec, samples).tolist())


def _send(samples: Ints) -> Commands:
    return [(Do.SAMPLE, sample) for sample in samples.tolist()]


class Stimuli:
    """The same runs for the same core, every time."""

    def __init__(self, spec: CoreSpec) -> None:
        self._spec = spec
        options = spec.options
        self._random = np.random.PCG64(1)
        self._low, self._high = code_range(options.input_bits)
        self._stride = -(-options.decimate // options.interpolate)
        # Frames that fill the history, and enough more to go through every phase a few times.
        self._all_taps = -(-len(spec.taps) // options.interpolate)
        self._span = min(self._all_taps, 64) if options.core == "window" else self._all_taps  # a window has no history
        self._extra = max(2 * options.decimate, 48 * self._stride // options.channels // options.interpolate, 2)

    def runs(self) -> list[Run]:
        """Every run. The impulse comes first."""
        spec, frames = self._spec, self._span + self._extra
        step = np.repeat([self._high, self._low], (self._span + self._stride) * spec.options.channels)
        runs = [
            plain_run(spec, "impulse", impulse_samples(spec)),
            plain_run(spec, "step", step),
            plain_run(spec, "noise", self._noise(self._all_taps + 4 * self._extra)),
            *(plain_run(spec, "worst case", samples) for samples in self._worst_cases()),
            plain_run(spec, "gaps and stalls", self._noise(frames), gaps=96, stalls=96),
            plain_run(spec, "gaps and stalls", self._noise(self._extra), stalls=225),
            plain_run(spec, "gaps and stalls", self._noise(self._extra)[:-1], gaps=200),
            *self._long_pauses(),
            *self._resets(),
        ]
        return [*runs, *self._reloads()] if spec.options.reloadable else runs

    def bundled_runs(self) -> list[Run]:
        """Every run, unless that would fill a design's folder with tens of megabytes."""
        options = self._spec.options
        words = (self._span * 10 + self._all_taps * (2 + options.decimate) + 16 * self._extra) * options.channels
        return self.runs() if words * max(1, options.interpolate // options.decimate) < 400_000 else self.brief_runs()

    def brief_runs(self) -> list[Run]:
        """Fewer runs, as for a netlist's slow simulation: the extremes, then noise with gaps, stalls and a reset."""
        spec, extremes = self._spec, self._worst_cases()[:2]
        return [
            plain_run(spec, "worst case", np.concatenate([*extremes, self._noise(self._extra)])),
            replace(run := plain_run(spec, "reset", self._noise(self._stride + 2)), commands=run.commands[:-1]),
            plain_run(spec, "gaps and stalls", self._noise(self._all_taps + self._extra), gaps=48, stalls=48),
            *(self._reloads() if spec.options.reloadable else []),
        ]

    def _codes(self, count: int, bits: int) -> Ints:
        """Random codes from the generator's raw bits, which numpy promises never to change."""
        return self._random.random_raw(count).view(np.int64) >> (64 - bits)

    def _noise(self, frames: int) -> Ints:
        """Noise in stretches of several levels, so that a saturating output also spends time unsaturated."""
        options = self._spec.options
        count = frames * options.channels
        quieter = np.arange(count) * 4 // count % 2 * (options.input_bits // 2) if self._spec.can_overflow else 0
        return self._codes(count, options.input_bits) >> quieter

    def _worst_cases(self) -> list[Ints]:
        """The sign patterns that drive a sum to its highest and its lowest."""
        spec, options = self._spec, self._spec.options
        if options.core == "window":
            return []
        up, down = options.interpolate, options.decimate
        patterns = []
        for taps in (spec.taps, *structure(spec).inner_taps):
            span = -(-len(taps) // up)
            outputs = range(-(-span * up // down), -(-span * up // down) + up // math.gcd(up, down))
            newest, phase = divmod(max(outputs, key=lambda m: sum(map(abs, taps[m * down % up :: up]))) * down, up)
            signs = np.zeros(newest + 1, np.int64)
            signs[newest + 1 - len(taps[phase::up]) :] = np.sign(taps[phase::up][::-1])
            for direction in (1, -1):
                frames = np.where(signs * direction > 0, self._high, self._low)
                patterns.append(np.repeat(frames, options.channels))
        return patterns

    def _long_pauses(self) -> list[Run]:
        """Gaps and stalls that outlast the work on a sample, so that a slow core too runs dry and is held up."""
        clocks = int(structure(self._spec).cycles_per_sample) * self._stride + 1
        runs = []
        for gaps, stalls, stretch in ((100, 130, 3 * clocks + 8), (128, 220, clocks)):
            run = plain_run(self._spec, "gaps and stalls", self._noise(3 * self._extra), gaps, stalls)
            runs.append(replace(run, commands=[(Do.STRETCH, stretch), *run.commands]))
        return runs

    def _resets(self) -> list[Run]:
        """Reset with the pipeline running, then with it blocked, then at each of a few moments in a step."""
        spec = self._spec
        flood = settling_clocks(spec) * self._stride * 3
        short = self._noise(self._stride + 2)
        endings: list[tuple[Ints, Commands]] = [(self._noise(self._span + self._extra)[:-1], [])]
        endings += [(short, [(Do.FLOOD, flood)]), (short[:1], []), (short[:2], [(Do.FLOOD, 1)]), (short, [])]
        built = structure(spec)
        if built.cycles_per_sample > 1 and built.clearing < 10_000:  # while a sample's last row is in each stage
            endings += [(short[:1], [(Do.FLOOD, k)]) for k in range(max(2, built.latency - 12), built.latency)]
        runs = []
        for number, (samples, ending) in enumerate(endings):
            run = plain_run(spec, "reset", samples)
            runs.append(replace(run, commands=run.commands[:-1] + ending))
            after = self._span + self._stride if number == 0 else 2 * self._stride + 2
            runs.append(plain_run(spec, "reset", self._noise(after), stalls=64 * (number % 2)))
        return runs

    def _reloads(self) -> list[Run]:
        """Good, short and long sets between samples; the extreme set; and a reset in the middle of a set."""
        spec, count = self._spec, len(self._spec.taps)
        sets = [self._codes(length, spec.coeff_bits) for length in (count, count + 1, count, count - 1, 2 * count + 3)]
        sets.append(np.full(count, code_range(spec.coeff_bits)[0]))
        samples = self._noise(self._extra)[:-1]
        commands: Commands = [(Do.GAPS, 32), (Do.STALLS, 32), *_send(samples)]
        switches = []
        for words in filter(len, sets):
            commands += [*((Do.TAP, word) for word in words[:-1].tolist()), (Do.LAST_TAP, int(words[-1]))]
            commands.append((Do.ERROR_IS, len(words) != count))
            more = self._noise(2 * self._stride + 2 + self._span * (words is sets[0]))
            if words is sets[-1]:
                more = np.full((self._span + 3 * self._stride) * spec.options.channels, self._low)
            if len(words) == count:
                switches.append((len(samples), tuple(words.tolist())))
            samples = np.concatenate([samples, more])
            commands += _send(more)
        expected = model(spec, samples)
        for taken, taps in switches:
            start = self._first_output_after(taken)
            expected[start:] = model(replace(spec, taps=taps), samples)[start:]
        commands.append((Do.DRAIN, settling_clocks(spec)))
        after = plain_run(spec, "reload", self._noise(self._span + self._stride))
        return [
            Run("reload", commands, expected.tolist()),
            Run("reload", [(Do.TAP, 1), (Do.TAP, 1), (Do.LAST_TAP, 1), (Do.FLOOD, 1)], []),
            replace(after, commands=[(Do.ERROR_IS, 0), *after.commands]),
        ]

    def _first_output_after(self, taken: int) -> int:
        """The first output word on which no work has begun once `taken` samples are in."""
        channels = self._spec.options.channels
        frames = -(-taken // channels)
        begun = outputs_due(self._spec, frames * channels)
        between = frames == 0 or begun > outputs_due(self._spec, (frames - 1) * channels)
        return begun if between else begun + channels
