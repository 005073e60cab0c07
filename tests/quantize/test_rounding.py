import numpy as np
import pytest

import chebhw
from chebhw import Hardware, InputError, Quantization, WindowSpec
from tests.support import magnitude, window_attenuation

pytestmark = pytest.mark.filterwarnings("ignore:.*bits reach", "ignore:this window has impulses")


def window(points, db, hardware=None, **options):
    return chebhw.design(WindowSpec(taps=points, attenuation_db=db), Quantization(**options), hardware)


def test_the_peak_takes_the_top_code_and_does_not_wrap():
    assert window(5, 60).taps.tolist() == [6148, 22486, 32767, 22486, 6148]


@pytest.mark.parametrize("bits", [2, 3, 8, 31, 48])
@pytest.mark.parametrize("scale", ["peak", "pow2"])
def test_symmetry_and_range(bits, scale):
    design = window(64, 70, coeff_bits=bits, scale=scale)
    assert np.array_equal(design.taps, design.taps[::-1])
    assert design.taps.max() == (2 ** (bits - 1) - 1 if scale == "peak" else 2 ** (bits - 2))


def test_pow2_may_use_the_most_negative_code():
    assert chebhw.design([-0.5, 0.25], Quantization(coeff_bits=4)).taps.tolist() == [-8, 4]


@pytest.mark.parametrize(("points", "bits"), [(1, 8), (2, 8), (5, 8), (30, 9), (31, 6), (255, 12)])
def test_unity_gain_sums_exactly(points, bits):
    design = window(points, 60, coeff_bits=bits, unity_gain=True)
    assert design.taps.sum() == design.scale == 2**design.unity_shift
    assert np.array_equal(design.taps, design.taps[::-1])
    assert np.abs(design.taps - design.ideal * design.scale).max() <= 1.5
    assert chebhw.model(design, [100] * points)[-1] == 100


def test_taps_that_all_round_to_zero():
    with pytest.raises(InputError, match="every tap rounds to zero"):
        chebhw.design([0.25, 0.5, 0.25], Quantization(frac_bits=0))


def test_frac_bits_that_do_not_fit():
    with pytest.raises(InputError, match="--coeff-bits 17, or --frac-bits 14"):
        window(5, 60, frac_bits=15)


def test_analysis_against_the_definitions():
    design = window(31, 60, coeff_bits=8)
    analysis, errors = design.analysis, design.taps - design.ideal * 127
    assert analysis.attenuation_db == pytest.approx(54.92, abs=0.005)
    assert analysis.attenuation_db == pytest.approx(window_attenuation(design.taps, 31, 60), abs=1e-3)
    assert analysis.tap_errors_lsb == pytest.approx(errors)
    assert analysis.max_error_lsb == pytest.approx(np.abs(errors).max())
    assert analysis.coefficient_snr_db == pytest.approx(
        10 * np.log10(np.sum((design.ideal * 127) ** 2) / np.sum(errors**2))
    )
    assert analysis.dc_gain_error == pytest.approx(errors.sum() / 127 / design.ideal.sum())
    worst = 20 * np.log10(magnitude(errors, 0, 1).max() / 127 / design.ideal.sum())
    assert analysis.response_error_db == pytest.approx(worst, abs=1e-3)
    assert analysis.response_error_bound_db > worst
    assert analysis.bit_growth == int(design.taps.sum()).bit_length()


def test_short_words_are_told_how_many_bits_would_do():
    with pytest.warns(UserWarning, match=r"8 bits reach 54\.9 dB.*13-bit"):
        assert window(31, 60, coeff_bits=8).analysis.bits_needed == 13
    assert (
        window(31, 60, coeff_bits=13).analysis.attenuation_db
        > 59.5
        > window(31, 60, coeff_bits=12).analysis.attenuation_db
    )


@pytest.mark.parametrize("shift", [1, 6])
@pytest.mark.parametrize("rounding", ["floor", "half-up", "half-away", "half-even"])
def test_output_noise_is_what_the_model_makes(rounding, shift):
    design = window(31, 60, Hardware(output_shift=shift, rounding=rounding))
    samples = np.random.default_rng(0).integers(-30000, 30000, 100_000)
    error = chebhw.model(design, samples) - np.convolve(samples, design.taps)[: len(samples)] / 2**shift
    assert design.analysis.output_noise_lsb == pytest.approx(np.sqrt(np.mean(error**2)), rel=0.02)
    assert (abs(error.mean()) < 0.005) == (rounding in ("half-away", "half-even"))
