"""Fills in the defaults that depend on where the taps came from."""

from dataclasses import replace

from chebhw.filters.given import Coefficients
from chebhw.filters.ideal import Ideal
from chebhw.filters.sources import Source
from chebhw.plan.options import Hardware
from chebhw.quantize.options import Quantization
from chebhw.quantize.rounding import Problem
from chebhw.spectrum import Spectrum
from chebhw.window.spec import WindowSpec

DEFAULT_BITS = 16


def optimization(source: Source, options: Quantization) -> str:
    """The search to run: the one asked for, or the source's default."""
    return options.optimize or ("none" if isinstance(source, WindowSpec | Coefficients) else "response")


def problem_for(source: Source, ideal: Ideal, options: Quantization, hardware: Hardware) -> Problem:
    """The quantization problem. With unity gain, the taps' gain makes up for interpolation."""
    scale = "pow2"
    if isinstance(source, WindowSpec) and not options.unity_gain and options.frac_bits is None:
        scale = "peak" if optimization(source, options) == "none" else "free"
    problem = Problem(ideal, options.coeff_bits or DEFAULT_BITS, options.scale or scale, options.frac_bits)
    if not options.unity_gain:
        return problem
    values, wanted = ideal.values, hardware.interpolate
    gain = float(values.sum()) if ideal.passes_dc else ideal.gain or Spectrum(values).highest()
    problem = replace(problem, dc_gain=wanted if ideal.passes_dc else None)
    if isinstance(source, Coefficients):  # their ideal stays as it was read
        return replace(problem, unit=wanted / gain)
    if ideal.passes_dc:  # with its gain of 1 at DC, not mid-ripple, a half-band's centre is no longer a half
        ideal = replace(ideal, exact_centre=False)
    goal = ideal.goal.scaled(wanted / gain)
    return replace(problem, ideal=replace(ideal, values=values * (wanted / gain), goal=goal))
