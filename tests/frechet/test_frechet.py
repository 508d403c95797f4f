"""The Fréchet fit against a literal root-finder and reference values, and its refusals."""

import dataclasses
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats
from scipy.optimize import brentq

import slidingblocks as sb


def literal_fit(maxima):
    """The likelihood equations of (2.1), on every maximum, with logarithms to 40 digits."""
    smallest = float(min(maxima))
    with mpmath.workdps(40):
        y = np.array([float(mpmath.log(mpmath.mpf(float(v)) / smallest)) for v in maxima])

    def score(a):
        return 1 / a + np.average(y, weights=np.exp(-a * y)) - y.mean()

    alpha = brentq(score, 1e-5, 1e18, xtol=1e-300, rtol=1e-15, maxiter=500)
    return alpha, smallest * np.mean(np.exp(-alpha * y)) ** (-1 / alpha)


def assert_agrees(x, r, scheme="sliding"):
    fit = sb.fit_frechet(x, r, scheme)
    literal = literal_fit(sb.block_maxima(x, r, scheme))
    np.testing.assert_allclose([fit.alpha, fit.sigma], literal, rtol=1e-9)


@pytest.mark.parametrize("scheme", ["sliding", "disjoint"])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("alpha", [0.1, 1, 30, 5000])
def test_any_units_and_any_shape(alpha, unit, scheme):
    assert_agrees(unit * sb.simulation.simulate(400, alpha=alpha, rng=1), 10, scheme)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from([1e-150, 1e-8, 1, 1.0001, 2, 3, 1e9, 1e150]), min_size=2))
def test_ties_and_outliers(values):
    if len(set(values)) > 1:
        assert_agrees(values, 1)


@pytest.mark.parametrize("outlier", [1e-300, 0.999, 1.001, 1e300])
def test_one_outlier_among_thousands_of_ties(outlier):
    assert_agrees([1.0] * 3000 + [outlier], 1)


def test_a_sample_longer_than_one_chunk():
    x = sb.simulation.simulate(300_000, alpha=2, rng=5)
    whole = sb.simulation.fit_rows([x], 2)  # a batch is summed in one piece
    fit = sb.fit_frechet(x, 2)
    np.testing.assert_allclose([[fit.alpha], [fit.sigma]], whole, rtol=1e-11)


# From a separate implementation.
@pytest.mark.parametrize(
    ("sign", "scheme", "alpha", "sigma"),
    [
        (1, "sliding", 2.4994452256, 0.0143443055),
        (1, "disjoint", 2.5116496150, 0.0145741870),
        (-1, "sliding", 2.9040776778, 0.0136440439),
        (-1, "disjoint", 3.6035738711, 0.0135489362),
    ],
)
def test_first_decade_of_the_sp500(sign, scheme, alpha, sigma):
    fit = sb.fit_frechet(sign * sb.log_returns(sb.datasets.sp500()["1967":"1976"]), 62, scheme)
    assert (fit.alpha, fit.sigma) == pytest.approx((alpha, sigma), rel=0, abs=1e-10)
    assert fit.n_observations == 2495
    assert (fit.n_maxima, fit.n_blocks) == ((2434, 2495 / 62) if scheme == "sliding" else (40, 40))


def test_rain_with_and_without_dry_windows():
    rain = sb.datasets.rain()
    fit = sb.fit_frechet(rain, 365)
    assert (fit.alpha, fit.sigma) == pytest.approx((4.0159192160, 39.1192061972), rel=1e-10)
    with pytest.raises(ValueError, match="10 of 17,502 .* block_size=34 or more, or fit_gev"):
        sb.fit_frechet(rain, 30)
    assert sb.fit_frechet(rain, 34).alpha > 0
    with pytest.warns(sb.DataWarning, match="10 of 17,502 block maxima were lifted"):
        lifted = sb.fit_frechet(rain, 30, truncation=2**-26)
    literal = literal_fit(np.maximum(sb.block_maxima(rain, 30), 2**-26))
    assert (lifted.alpha, lifted.sigma) == pytest.approx(literal, rel=1e-9)


def test_levels_and_cdf_are_scipys():
    fit = sb.fit_frechet(sb.simulation.simulate(500, alpha=2, rng=2), 10)
    law, periods = stats.invweibull(fit.alpha, scale=fit.sigma), np.array([1.5, 100, 1e12])
    np.testing.assert_allclose(fit.return_level(periods), law.isf(1 / periods))
    np.testing.assert_allclose(fit.cdf([-1, 0, 2, 9]), law.cdf([-1, 0, 2, 9]))
    assert type(fit.return_level(100)) is float


def test_normal_intervals_use_the_papers_constants():
    fit = sb.fit_frechet(sb.simulation.simulate(4000, alpha=2, rng=3), 20)
    sides = 1.959964 * np.array([-1, 1]) / np.sqrt(200)
    assert fit.interval("alpha") == pytest.approx(fit.alpha * (1 + sides * 0.4946**0.5), rel=1e-4)
    half = sides / fit.alpha
    assert fit.interval("sigma") == pytest.approx(fit.sigma * (1 + half * 0.9578**0.5), rel=1e-4)
    expected = fit.return_level(100) * (1 + half * 14.40**0.5)
    assert fit.return_level_interval(100) == pytest.approx(expected, rel=1e-4)


def test_a_normal_interval_is_never_negative():
    with pytest.warns(sb.DataWarning, match="below zero"):
        assert sb.fit_frechet([1, 2, 3, 10, 20], 1).return_level_interval(100).low == 0


@pytest.mark.parametrize("method", ["normal", "pivot"])
def test_blocks_of_one_give_the_same_answers_in_both_schemes(method):
    fits = [sb.fit_frechet(sb.datasets.port_pirie(), 1, s) for s in ("sliding", "disjoint")]
    first, second = (
        (f.alpha, f.interval("alpha", method=method), f.return_level_interval(50, method=method))
        for f in fits
    )
    assert first == second


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "empty"),
        ([np.nan] * 9, {}, "every value is missing"),
        ([2] * 9, {}, "constant"),
        ([1, 5, 1, 5, 1, 5], {}, "Every block maximum equals 5"),
        ([1, 2, np.inf, 4], {}, "infinite at position 2"),
        ([0.3, 0.3, 0.3, 0.1 + 0.2], {}, "but for rounding"),
        ([1, 2, 3], {}, "shorter than two blocks"),
        ([-1, -2, 3, 4], {}, "not positive"),
        ([[1, 2], [3, 4]], {}, "one-dimensional"),
        (["a", "b"], {}, "must hold numbers"),
        ([1, 2, 3, 4], {"scheme": "slide"}, "'sliding' or 'disjoint'"),
        ([1, 2, 3, 4], {"truncation": 0}, "truncation must be a positive"),
        ([1, 2, 3, 4], {"truncation": 9}, "No block maximum exceeds"),
        ([1, 2, 3, 4], {"min_observed": 90}, "at most 1"),
        *(([1, 2, 3, 4], {"block_size": r}, "positive integer") for r in (0, -1, 1.5, True, "2")),
    ],
)
def test_bad_input_gets_its_own_error(x, options, message):
    with pytest.raises(ValueError, match=message):
        sb.fit_frechet(x, **{"block_size": 2} | options)


@pytest.mark.parametrize("period", [1, 0.5, -3, np.nan, np.inf, [10, 1], "ten"])
def test_a_return_period_must_exceed_one(period):
    with pytest.raises(ValueError, match="above 1"):
        sb.fit_frechet([1, 2, 3, 10, 20], 1).return_level(period)


def test_a_fit_is_frozen_and_prints_as_a_table():
    fit = sb.fit_frechet([1, 2, 3, 10, 20], 1)
    assert "alpha             1.095" in repr(fit) and "<td>1.095</td>" in fit._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.alpha = 2


def test_hill_matches_its_formula_and_refuses_too_large_a_k():
    x = np.random.default_rng(4).standard_t(2, 500)
    top = np.sort(x)[::-1]
    assert sb.hill(x, 40) == pytest.approx(1 / np.mean(np.log(top[:40] / top[40])))
    with pytest.raises(ValueError, match="positive values"):
        sb.hill(x, 400)
    with pytest.raises(ValueError, match="constant"):
        sb.hill([1, 3, 3, 3], 2)


def test_importing_loads_no_plotting_or_jupyter():
    code = "import sys, slidingblocks; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "numpy" in loaded.split()
    assert not {"matplotlib", "IPython", "papermill", "nbformat"} & set(loaded.split())
