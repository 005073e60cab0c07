"""Send an impulse through the hardware, and set what comes out beside the floating-point window.

Needs no outside simulator. Writes sim/out/impulse.png.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import chebhw

fir = chebhw.design(chebhw.WindowSpec(taps=31, attenuation_db=60), chebhw.Quantization(coeff_bits=14))
impulse = np.zeros(len(fir.taps), dtype=int)
impulse[0] = 1
response = chebhw.simulate(fir, impulse) / fir.scale

error, bound = np.abs(response - fir.ideal).max(), 0.5 / fir.scale
print(f"largest error {error:.3g}, bound {bound:.3g}")

figure, (time, frequency) = plt.subplots(2, figsize=(7, 6), layout="constrained")
for values, label, style in ((fir.ideal, "floating point", "-"), (response, "hardware", ".")):
    time.plot(values, style, label=label)
    magnitude = np.abs(np.fft.rfft(values, 2048)) / values.sum()
    frequency.plot(np.linspace(0, 1, len(magnitude)), 20 * np.log10(magnitude + 1e-12), style, markersize=1.5)
time.set(xlabel="Sample", ylabel="Impulse response")
frequency.set(xlabel="Frequency (fraction of Nyquist)", ylabel="Magnitude (dB)", ylim=(-100, 5))
time.legend()

out = Path(__file__).parent / "out"
out.mkdir(exist_ok=True)
figure.savefig(out / "impulse.png")
sys.exit(int(error > bound))
