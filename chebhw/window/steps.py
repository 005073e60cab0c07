"""The textbook procedure of Richard Lyons and fred harris, with every intermediate column kept."""

import math
from dataclasses import dataclass

import numpy as np

from chebhw.base.arrays import Floats
from chebhw.base.errors import InputError
from chebhw.window.chebyshev import acosh_ratio
from chebhw.window.spec import WindowSpec


@dataclass(frozen=True)
class Steps:
    """The procedure's table: A(m), W(m) and w(m) for m = 0..M-1, then the window."""

    x0: float
    a: Floats
    transform: Floats
    inverse: Floats
    halved_first: float
    maximum: float
    window: Floats


def window_steps(spec: WindowSpec) -> Steps:
    """Sample the transform at M frequencies, invert it, and split the first sample between both ends."""
    order = spec.order
    if spec.monotonic:
        raise InputError("--steps shows the plain Chebyshev procedure; drop --monotonic or --steps")
    if order < 2 or order % 2:
        raise InputError(
            "--steps follows Lyons and Harris, whose procedure covers symmetric windows of odd length and "
            f"periodic ones of even length; use --taps {spec.points + 1 if order else 3}"
            + (f", or {'drop' if spec.periodic else 'add'} --periodic" if spec.points > 1 else "")
        )
    x0 = math.cosh(acosh_ratio(spec.sidelobes_db) / order)
    m = np.arange(order)
    a = np.abs(x0 * np.cos(np.pi * m / order))
    polynomial = np.where(
        a > 1, np.cosh(order * np.arccosh(np.maximum(a, 1))), np.cos(order * np.arccos(np.minimum(a, 1)))
    )
    transform = (-1.0) ** m * polynomial
    inverse = np.fft.ifft(transform).real
    whole = np.concatenate([inverse[:1] / 2, inverse[1:], inverse[:1] / 2])
    maximum = float(whole.max())
    return Steps(x0, a, transform, inverse, float(whole[0]), maximum, whole[: spec.points] / maximum)
