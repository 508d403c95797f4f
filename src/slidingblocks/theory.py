"""The paper's limit theory, from its closed forms. Numbers refer to its equations."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from ._common import SCHEMES, Floats, InputError, Interval, Scheme, number_or_array, require

PSI2 = 1 - np.euler_gamma  # the digamma function at 2
ZETA2, ZETA3 = math.pi**2 / 6, 1.2020569031595942
LOG2 = math.log(2)
SERIES_BELOW, TERMS = 0.1, 20
__all__ = [
    "bias",
    "bias_functions",
    "covariance",
    "fisher_information",
    "integrated_covariance",
    "joint_cdf",
    "marshall_olkin",
    "moment_covariance",
    "moment_map",
    "pickands_covariance",
    "ratio_bounds",
    "return_level_variance",
]

# Corollary A.3, by (k, l, a, b).
_INTEGRALS: dict[tuple[float, ...], float] = {
    (0, 0, 1, 1): 2 * LOG2 - 1,
    (0, 1, 1, 1): ZETA2 / 2 - LOG2**2 + PSI2 * (2 * LOG2 - 1),
    (1, 1, 1, 1): (
        2 * LOG2 * (PSI2**2 + ZETA2 - PSI2 * LOG2 + LOG2**2 / 3)
        + (PSI2 * ZETA2 - 7 / 4 * ZETA3 - PSI2**2)
    ),
    (0, 1, 1, 0): ZETA2 / 2 + 1 - 2 * LOG2,
    (1, 1, 1, 0): (1 + PSI2) * ZETA2 / 2 + LOG2**2 - 2 * PSI2 * LOG2 + PSI2 - 7 / 8 * ZETA3,
    (1, 1, 0, 0): 4 * LOG2 - 2,
}


def integrated_covariance(log_powers: tuple[int, int], powers: tuple[int, int]) -> float:
    """Corollary A.3: the Marshall–Olkin H_{k,l}(a, b), integrated over the offset from 0 to 1.

    `log_powers` is (k, l) and `powers` is (a, b).

    >>> round(integrated_covariance((0, 0), (1, 1)), 4)
    0.3863
    """
    key = (*log_powers, *powers)
    if key not in _INTEGRALS:
        raise InputError(
            f"Corollary A.3 has no closed form for (k, l, a, b) = {key}, only for "
            f"{list(_INTEGRALS)}. Integrate pickands_covariance instead."
        )
    return _INTEGRALS[key]


def moment_covariance(alpha: float) -> Floats:
    """Sigma_Y of Corollary 5.4, for the moments x^-alpha log x, x^-alpha and log x.

    Each entry is twice an integral of Corollary A.3. The manuscript's formulas for the entries
    (1, 1) and (1, 3) misprint the multiple of zeta(3).

    >>> moment_covariance(1)[0].round(4)
    array([ 1.514 , -1.0107,  0.8711])
    """
    alpha, h = require.positive_number(alpha, "alpha"), _INTEGRALS
    integrals = [
        [h[1, 1, 1, 1], h[0, 1, 1, 1], h[1, 1, 1, 0]],
        [h[0, 1, 1, 1], h[0, 0, 1, 1], h[0, 1, 1, 0]],
        [h[1, 1, 1, 0], h[0, 1, 1, 0], h[1, 1, 0, 0]],
    ]
    factors = np.array([-1 / alpha, 1, -1 / alpha])  # from S log S, S and log S
    return 2 * np.outer(factors, factors) * integrals


def moment_map(alpha: float) -> Floats:
    """M of Theorem 2.6, which turns errors in the three moments into errors in the estimates."""
    alpha = require.positive_number(alpha, "alpha")
    rows = [[alpha**2, alpha * PSI2, -(alpha**2)], [-PSI2, -(PSI2**2 + ZETA2) / alpha, PSI2]]
    return np.array(rows) / ZETA2


def fisher_information(alpha: float) -> Floats:
    """The information in one Fréchet observation about (alpha, sigma), at sigma = 1."""
    alpha = require.positive_number(alpha, "alpha")
    return np.array([[(PSI2**2 + ZETA2) / alpha**2, PSI2], [PSI2, alpha**2]])


def covariance(alpha: float, scheme: Scheme = "sliding") -> Floats:
    """The limiting covariance of sqrt(m) (alpha_hat - alpha, sigma_hat / sigma - 1).

    For sliding blocks it is M Sigma_Y M' (Theorem 2.6), for disjoint ones the inverse Fisher
    information.

    >>> covariance(1).round(4)
    array([[ 0.4946, -0.3236],
           [-0.3236,  0.9578]])
    """
    require.one_of(scheme, SCHEMES, "scheme")
    alpha = require.positive_number(alpha, "alpha")
    if scheme == "disjoint":
        return np.array([[alpha**2, -PSI2], [-PSI2, (PSI2**2 + ZETA2) / alpha**2]]) / ZETA2
    return moment_map(alpha) @ moment_covariance(alpha) @ moment_map(alpha).T


def ratio_bounds(alpha: float = 1.0) -> Interval:
    """The least and greatest ratio (2.5) of sliding to disjoint variance, for any quantity.

    >>> [round(bound, 4) for bound in ratio_bounds()]
    [0.6448, 0.9413]
    """
    eigenvalues = np.linalg.eigvals(covariance(alpha) @ fisher_information(alpha)).real
    return Interval(float(eigenvalues.min()), float(eigenvalues.max()))


def return_level_variance(
    return_period: ArrayLike, alpha: float, scheme: Scheme = "sliding"
) -> Any:
    """Corollary 3.1: the limiting variance of sqrt(m) (level_hat / level - 1).

    >>> round(return_level_variance(100, alpha=1), 2)
    14.4
    """
    return number_or_array(_level_variance(require.log_rate(return_period), alpha, scheme))


def _level_variance(log_b: Floats, alpha: float, scheme: Scheme) -> Floats:
    """`return_level_variance` in terms of log b_T. At zero it is the variance for sigma."""
    (shape, cross), (_, scale) = covariance(alpha, scheme)
    slope = log_b / alpha**2
    return slope**2 * shape + 2 * slope * cross + scale


def bias(alpha: float, rho: float) -> Floats:
    """B(alpha, rho) of (2.8). Times A(sigma_r), it is the bias of (alpha_hat, sigma_hat / sigma).

    It holds for independent data under Condition 2.7, for either scheme.

    >>> bias(alpha=1, rho=-1).round(4)
    array([-1.2159, -0.486 ])
    """
    alpha = require.positive_number(alpha, "alpha")
    if not -math.inf < rho <= 0:
        raise InputError(f"rho must be zero or negative, and finite, not {rho!r}.")
    b1, b2 = bias_functions(-rho / alpha)
    return -np.array([b1, b2 / alpha**2]) / ZETA2


def bias_functions(x: float) -> tuple[float, float]:
    """b1(x) and b2(x) of (2.8), at x = -rho / alpha.

    They are computed as b1 = G (gamma + psi(1 + x)) / x and
    b2 = zeta(2) (G - 1) / x - (1 - gamma) b1, with G = Gamma(2 + x).
    """
    from scipy.special import digamma

    if not 0 <= x <= 160:
        raise InputError(f"x = -rho / alpha must lie between 0 and 160, not {x!r}.")
    if x < SERIES_BELOW:  # the closed forms lose their digits to cancellation
        first, second = (float(polynomial.polyval(x, series)) for series in _taylor_series())
        return first, second
    gamma = math.gamma(2 + x)
    b1 = gamma * float(np.euler_gamma + digamma(1 + x)) / x
    return b1, ZETA2 * (gamma - 1) / x - PSI2 * b1


def _taylor_series() -> tuple[Floats, Floats]:
    from scipy.special import zeta

    k = np.arange(TERMS + 1)
    quotient = (-1.0) ** k * zeta(k + 2)  # (gamma + psi(1 + x)) / x
    digamma = np.append(PSI2, quotient - (-1.0) ** k)  # psi(2 + x)
    gamma = [1.0]  # Gamma(2 + x), from Gamma' = Gamma psi
    for n in range(1, TERMS + 1):
        gamma.append(float(digamma[:n] @ gamma[::-1]) / n)
    b1 = np.convolve(gamma, quotient)[:TERMS]
    b2 = ZETA2 * np.array(gamma[1:]) - PSI2 * b1
    b2[0] = 0  # its two terms are equal, but for rounding
    return b1, b2


Pickands = Callable[[float], float]


def joint_cdf(x: ArrayLike, y: ArrayLike, alpha: float, offset: float) -> Any:
    """G of (5.1): the limit law of two scaled maxima whose blocks start `offset` blocks apart.

    >>> round(joint_cdf(1, 1, alpha=2, offset=0.5), 4)
    0.2231
    """
    alpha, apart = require.positive_number(alpha, "alpha"), _capped(offset)
    with np.errstate(divide="ignore", over="ignore"):
        s, t = np.maximum(x, 0.0) ** -alpha, np.maximum(y, 0.0) ** -alpha
    # The exponent of (5.1), regrouped so that an infinite rate never meets a zero weight.
    return number_or_array(np.exp(-np.maximum(s, t)) * np.exp(-np.minimum(s, t)) ** apart)


def marshall_olkin(offset: float) -> Pickands:
    """The Pickands function (5.2), A(w) = offset + (1 - offset) max(w, 1 - w).

    The manuscript prints a minimum, which would give A(0) below 1.
    """
    apart = _capped(offset)
    return lambda w: apart + (1 - apart) * np.maximum(w, 1 - w)


def pickands_covariance(
    pickands: Pickands, log_powers: tuple[int, int], powers: tuple[float, float]
) -> float:
    """H_{k,l}(a, b) = Cov(S^a log(S)^k, T^b log(T)^l) of Lemma A.1, by quadrature.

    S and T are unit exponential, and min-stable with the dependence function `pickands`.
    `log_powers` is (k, l) and `powers` is (a, b). Corollary A.2 is the case of zeros and ones.

    >>> round(pickands_covariance(marshall_olkin(0.5), (0, 0), (1, 1)), 4)
    0.3333
    """
    from scipy.integrate import quad

    (k, ell), (a, b) = log_powers, powers
    _check(pickands, log_powers, powers)
    if (k, a) == (0, 0) or (ell, b) == (0, 0):
        return 0.0
    if a == 0 < b:
        return pickands_covariance(lambda w: pickands(1 - w), (ell, k), (b, a))

    def integrand(w: float) -> float:
        u, v, log_a = math.log(w), math.log1p(-w), math.log(pickands(w))
        # Taking away the same expression at A = 1, independence, centres the moment.
        if b > 0:
            joint = _mixed(k, ell, a, b, u - log_a, v - log_a) - _mixed(k, ell, a, b, u, v)
        elif a > 0:
            joint = _leibniz(k, 0, a + 1, u - log_a, 0) * math.exp(a * (u - log_a))
            joint -= _leibniz(k, 0, a + 1, u, 0) * math.exp(a * u)
        else:
            joint = -log_a
        return joint / (w * (1 - w))

    return quad(integrand, 0, 1, points=[0.5], epsabs=1e-10, epsrel=1e-10, limit=400)[0]


def _mixed(k: int, ell: int, a: float, b: float, u: float, v: float) -> float:
    """The (k, l)-th derivative in (a, b) of a b Gamma(a + b) exp(a u + b v)."""
    return math.exp(a * u + b * v) * sum(
        in_a * in_b * _leibniz(i, j, a + b, u, v)
        for in_a, i in ((a, k), (k, k - 1))
        for in_b, j in ((b, ell), (ell, ell - 1))
    )


def _leibniz(k: int, ell: int, z: float, u: float, v: float) -> float:
    """The (k, l)-th derivative of Gamma(z) exp(a u + b v), without that exponential."""
    return sum(
        math.comb(k, i) * math.comb(ell, j) * _gamma(i + j, z) * u ** (k - i) * v ** (ell - j)
        for i in range(k + 1)
        for j in range(ell + 1)
    )


@lru_cache(maxsize=256)
def _gamma(order: int, z: float) -> float:
    """A derivative of the gamma function, from Gamma' = Gamma psi."""
    from scipy.special import polygamma

    if order == 0:
        return math.gamma(z)
    n = order - 1
    return sum(math.comb(n, i) * _gamma(i, z) * float(polygamma(n - i, z)) for i in range(order))


def _capped(offset: float) -> float:
    if not offset >= 0:
        raise InputError(f"offset must be zero or more, in blocks, not {offset!r}.")
    return min(offset, 1.0)


def _check(pickands: Pickands, log_powers: tuple[int, int], powers: tuple[float, float]) -> None:
    for log_power, power in zip(log_powers, powers, strict=True):
        whole = isinstance(log_power, int | np.integer) and log_power >= 0
        if not (whole and 0 <= power < math.inf) or (power == 0 and log_power > 1):
            raise InputError(
                f"Lemma A.1 does not cover the power {power!r} with the log power {log_power!r}. "
                "Use a power of 0 or more and a whole log power, at most 1 where the power is 0."
            )
    grid = np.linspace(0, 1, 21)
    values = np.array([pickands(w) for w in grid])
    inside = (np.maximum(grid, 1 - grid) - 1e-12 <= values) & (values <= 1 + 1e-12)
    if not inside.all() or np.diff(values, 2).min() < -1e-12:
        raise InputError(
            "That is no Pickands function: it must be convex, with max(w, 1 - w) <= A(w) <= 1."
        )
