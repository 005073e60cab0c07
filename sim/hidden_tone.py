"""A tone 80 dB under its neighbour: lost in a plain FFT, and plain to see after the hardware window.

Needs no outside simulator. Writes sim/out/hidden_tone.png.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import chebhw

POINTS, STRONG_BIN, WEAK_BIN = 1024, 200.5, 216

window = chebhw.design(
    chebhw.WindowSpec(taps=POINTS, attenuation_db=115, periodic=True, monotonic=True),
    chebhw.Quantization(coeff_bits=20),
    chebhw.Hardware(core="window", input_bits=18),
)
phase = 2 * np.pi * np.arange(POINTS) / POINTS
samples = np.rint(130_000 * (np.sin(STRONG_BIN * phase) + 1e-4 * np.sin(WEAK_BIN * phase))).astype(int)

figure, axes = plt.subplots(figsize=(7.5, 4), layout="constrained")
standing_out = {}
for label, signal in (("no window", samples), ("hardware window", chebhw.simulate(window, samples))):
    spectrum = np.abs(np.fft.rfft(signal))
    level = 20 * np.log10(spectrum / spectrum.max() + 1e-12)
    standing_out[label] = level[WEAK_BIN] - level[WEAK_BIN + 6 : WEAK_BIN + 16].max()
    print(f"{label}: bin {WEAK_BIN} is at {level[WEAK_BIN]:.1f} dB, {standing_out[label]:.1f} dB over those beyond it")
    axes.plot(level, label=label)
axes.set(xlabel="Bin", ylabel="Magnitude (dB)", xlim=(150, 270), ylim=(-140, 5))
axes.legend()

out = Path(__file__).parent / "out"
out.mkdir(exist_ok=True)
figure.savefig(out / "hidden_tone.png")
sys.exit(int(not standing_out["no window"] < 6 < 20 < standing_out["hardware window"]))
