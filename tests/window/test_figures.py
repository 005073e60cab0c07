import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.signal import get_window

from chebhw import WindowSpec, window_figures
from chebhw.spectrum import Spectrum
from tests.support import magnitude, window_attenuation


def test_hann_has_the_figures_that_harris_tabulates():
    figures = window_figures(get_window("hann", 1024))
    assert figures.sidelobe_db == pytest.approx(-31.47, abs=0.01)
    assert figures.noise_bandwidth_bins == pytest.approx(1.5)
    assert figures.coherent_gain == pytest.approx(0.5)
    assert figures.scalloping_loss_db == pytest.approx(1.42, abs=0.01)
    assert figures.width_3db * 512 == pytest.approx(1.44, abs=0.01)
    assert figures.main_lobe_width * 512 == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("points", "db", "tolerance"), [(2, 60, 1e-6), (31, 60, 1e-4), (500, 200, 1e-3), (501, 300, 3)]
)
def test_measured_attenuation_is_the_designed_one(points, db, tolerance):
    assert window_figures(WindowSpec(taps=points, attenuation_db=db)).attenuation_db == pytest.approx(db, abs=tolerance)


@pytest.mark.parametrize("seed", range(5))
def test_extremes_match_a_dense_evaluation(seed):
    rng = np.random.default_rng(seed)
    taps, (low, high) = rng.normal(size=40), sorted(rng.random(2))
    taps[3] += 20
    dense = magnitude(taps, low, high, 200_001)
    assert Spectrum(taps).highest(low, high) == pytest.approx(dense.max(), rel=1e-7)
    assert Spectrum(taps).lowest(low, high) == pytest.approx(dense.min(), rel=1e-7)


def test_monotonic_window_is_the_optimum_of_a_plain_linear_programme():
    spec = WindowSpec(taps=101, attenuation_db=40, monotonic=True)
    offsets = np.arange(51)
    rows = np.cos(np.pi * np.linspace(spec.edge, 1, 1500)[:, None] * offsets) * np.where(offsets, 2, 1)
    ones, falling = np.ones((1500, 1)), np.diff(np.eye(52)[:51], axis=0)
    best = linprog(
        np.eye(52)[-1],
        A_ub=np.vstack([np.hstack([rows, -ones]), np.hstack([-rows, -ones]), falling]),
        b_ub=np.zeros(3050),
        A_eq=[[1, *[2] * 50, 0]],
        b_eq=[1],
    )
    assert window_attenuation(spec.values, 101, 40) == pytest.approx(-20 * np.log10(best.fun), abs=0.02)
    assert window_attenuation(spec.values, 101, 40) > 39.30


@pytest.mark.parametrize(("points", "db"), [(6, 10), (1000, 40), (4096, 60)])
def test_monotonic_window_falls_from_its_centre(points, db):
    spec = WindowSpec(taps=points, attenuation_db=db, monotonic=True)
    assert np.all(np.diff(spec.values[: points // 2]) >= 0)
    assert np.array_equal(spec.values, spec.values[::-1])
    assert window_figures(spec).attenuation_db > db - 2.2
    assert not spec.warnings
