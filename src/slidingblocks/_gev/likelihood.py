"""The GEV likelihood, in coordinates that have no units and no forbidden region.

Under a GEV law, h(x) = log(1 + ξ (x - μ)/σ)/ξ is standard Gumbel. Rescale the maxima to y in
[0, 1], and put b = h(smallest), a = h(largest) - b and k = ξ a. Then

    h = b + a g,   where g = log(1 - y + y exp(k))/k,
    log density of y = log a + log((exp(k) - 1)/k) - k g - h - exp(-h).

Every (ξ, a, b) with a > 0 has all the maxima in its support. Below ξ = -1 the likelihood has no
upper bound, so a point is (t, a, b) with ξ = t² - 1.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, InputError, Integers
from .newton import Expansion, Summit, climb

LARGEST_EXPONENT = 300.0  # its exponential can still be squared
NEARLY_GUMBEL = 1e-4  # for a smaller |k|, a series is more accurate than dividing by k
LOWEST_SHAPE = -0.999  # a climb that ends below this has run into the limit ξ = -1
FEW_VALUES = 30  # with fewer distinct maxima, look for a second local maximum
GRID = np.sinh(np.linspace(-4.2, 5.5, 300))  # values of k, which miss 0
SCAN_STEPS, TOLERANCE = 15, 1e-15


class FitError(InputError):
    """The likelihood has no maximum that could serve as an estimate."""


@dataclass(frozen=True)
class Sample:
    """Distinct maxima `smallest + spread * y` in rising order, with weights that sum to 1."""

    y: Floats
    weights: Floats
    smallest: float
    spread: float

    @classmethod
    def from_runs(cls, values: Floats, counts: Integers) -> "Sample":
        distinct, which = np.unique(values, return_inverse=True)
        smallest, spread = float(distinct[0]), float(distinct[-1]) - float(distinct[0])
        if math.isinf(spread):
            raise FitError("The range of the maxima overflows. Express them in larger units.")
        weights = np.bincount(which, counts) / counts.sum()
        return cls((distinct - smallest) / spread, weights, smallest, spread)

    def log_likelihood(self, point: Floats) -> Expansion | None:
        """The mean log density of y, with its derivatives in (t, a, b)."""
        t, a, b = point.tolist()
        xi = t * t - 1
        if a <= 0 or max(abs(xi * a), -b) > LARGEST_EXPONENT:
            return None
        value, gradient, hessian = self._in_k_a_b(xi * a, a, b)
        jacobian = np.array([[2 * t * a, xi, 0], [0, 1, 0], [0, 0, 1]])
        bend = np.array([[2 * a, 2 * t, 0], [2 * t, 0, 0], [0, 0, 0]])
        hessian = jacobian.T @ hessian @ jacobian + gradient[0] * bend
        return Expansion(value, gradient @ jacobian, hessian)

    def _in_k_a_b(self, k: float, a: float, b: float) -> Expansion:
        # A digit counts derivatives in k, and e stands for a factor exp(-h) inside a mean.
        terms = _straighten(self.y, k)
        tilted = terms * (self.weights * np.exp(-b - a * terms[1]))
        _, g, g1, g2 = (terms @ self.weights).tolist()
        (e, eg, eg1, eg2), (_, egg, egg1, _), (_, _, eg1g1, _) = (tilted[:3] @ terms.T).tolist()
        c, c1, c2 = _log_exprel(k)
        value = math.log(a) + c - (k + a) * g - b - e
        gradient = [c1 - g - (k + a) * g1 + a * eg1, 1 / a - g + eg, e - 1]
        kk = c2 - 2 * g1 - (k + a) * g2 + a * eg2 - a * a * eg1g1
        ka, kb = eg1 - g1 - a * egg1, -a * eg1
        hessian = [[kk, ka, kb], [ka, -1 / a**2 - egg, -eg], [kb, -eg, -e]]
        return Expansion(value, np.array(gradient), np.array(hessian))


def exprel(x: ArrayLike) -> Floats:
    """(e^x - 1)/x, and 1 at zero. SciPy has it, but importing that would slow every command."""
    x = np.where(x, x, 1e-300)
    with np.errstate(over="ignore"):
        return np.expm1(x) / x


def shape(point: Floats) -> Floats:
    """ξ. Here and below, `point` may hold several points as its columns."""
    return point[0] ** 2 - 1


def level(point: Floats, gumbel: ArrayLike) -> Floats:
    """The y at which h equals `gumbel`; at 0 that is the location."""
    xi, a, rise = shape(point), point[1], gumbel - point[2]
    return rise * exprel(xi * rise) / (a * exprel(xi * a))


def log_scale(point: Floats) -> Floats:
    """log σ, in the units of y."""
    xi, a, b = shape(point), point[1], point[2]
    return -xi * b - np.log(a * exprel(xi * a))


def maximise(sample: Sample) -> Summit:
    """The highest local maximum with ξ > -1.

    It has to be a local one: the likelihood of any sample also rises without end as ξ grows and
    the law collapses onto the smallest value.
    """
    ascend = partial(climb, sample.log_likelihood, tolerance=TOLERANCE, stride=0.5)
    first = ascend(_first_guess(sample))
    summits = [first]
    if sample.y.size < FEW_VALUES or not _is_peak(first):
        summits += map(ascend, _scan(sample))
    if peaks := [summit for summit in summits if summit and _is_peak(summit)]:
        return max(peaks, key=lambda summit: summit.expansion.value)
    cause = "the law collapses onto the smallest maximum, as when many tie there"
    if first and shape(first.point) < 0:
        cause = "ξ falls to -1, as when the maxima crowd against a cap"
    raise FitError(
        f"The GEV fit failed: the likelihood of these {sample.y.size:,} distinct maxima has no "
        f"peak, and keeps rising while {cause}. Use a longer series or another block size."
    )


def _is_peak(summit: Summit | None) -> bool:
    return summit is not None and summit.reached and bool(shape(summit.point) > LOWEST_SHAPE)


def _first_guess(sample: Sample) -> Floats:
    """The k that puts the upper quartile at g = 1/2; then a and b as for Gumbel data g."""
    y, weights = sample.y, sample.weights
    middle = y[weights.cumsum().searchsorted(0.75)]
    middle = middle if 0 < middle < 1 else y @ weights
    k = min(max(2 * math.log((1 - middle) / middle), -30), LARGEST_EXPONENT / 2)
    g = _straighten(y, k)[1]
    a = max(math.pi / math.sqrt(6 * weights @ (g - weights @ g) ** 2), -k / 0.9)
    return np.array([math.sqrt(1 + k / a), a, math.log(weights @ np.exp(-a * g))])


def _scan(sample: Sample) -> Floats:
    """The local maxima with ξ > -1 along a grid of k, one in each row."""
    pieces = np.array_split(GRID, min(1 + sample.y.size // 1000, GRID.size))
    rows = np.hstack([_best_given(sample, k) for k in pieces])
    k, value, a, b = rows[:, 1:-1]
    kept = (value > rows[1, :-2]) & (value > rows[1, 2:]) & (k > -a)
    return np.column_stack([np.sqrt(1 + k[kept] / a[kept]), a[kept], b[kept]])


def _best_given(sample: Sample, k: Floats) -> Floats:
    """Rows of k, the log-likelihood, a and b: for each k, a Gumbel fit to g, which is unique."""
    y, weights = sample.y[:, None], sample.weights
    g = np.log(1 - y + y * np.exp(k)) / k
    mean = weights @ g
    a = 1 / mean
    for _ in range(SCAN_STEPS):
        e = np.exp(-a * g)
        total = weights @ e
        first, second = weights @ (e * g) / total, weights @ (e * g * g) / total
        a += np.clip((1 / a - mean + first) / (1 / a**2 + second - first**2), -a / 2, a)
    b = np.log(weights @ np.exp(-a * g))
    return np.array([k, np.log(a * exprel(k)) - (k + a) * mean - b - 1, a, b])


def _straighten(y: Floats, k: float) -> Floats:
    """Four rows: 1, g, and the first two derivatives of g in k."""
    terms = np.ones((4, y.size))
    if abs(k) < NEARLY_GUMBEL:
        # k g generates the cumulants of a Bernoulli(y) variable.
        second = y * (1 - y)
        third, fourth = second * (1 - 2 * y), second * (1 - 6 * second)
        terms[1] = y + k * (second / 2 + k * (third / 6 + k * fourth / 24))
        terms[2] = second / 2 + k * (third / 3 + k * fourth / 8)
        terms[3] = third / 3 + k * fourth / 4
        return terms
    raised = y * math.exp(k)
    total = 1 - y + raised
    slope = raised / total
    terms[1] = (np.log1p(y * math.expm1(k)) if k > -1 else np.log(total)) / k
    terms[2] = (slope - terms[1]) / k
    terms[3] = (slope * (1 - slope) - 2 * terms[2]) / k
    return terms


def _log_exprel(k: float) -> tuple[float, float, float]:
    """log((exp(k) - 1)/k) and its first two derivatives."""
    if abs(k) < NEARLY_GUMBEL:
        return k / 2 + k * k / 24, 1 / 2 + k / 12, 1 / 12
    return (
        math.log(math.expm1(k) / k),
        -1 / math.expm1(-k) - 1 / k,
        1 / k**2 - 1 / (2 * math.sinh(k / 2)) ** 2,
    )
