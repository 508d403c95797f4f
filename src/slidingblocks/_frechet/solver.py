"""The one Fréchet solver: weighted, batched, and in logarithms.

With y = log x, the quasi-likelihood (2.1) gives sigma in closed form,

    sigma = (mean of exp(-alpha y)) ** (-1 / alpha),

and leaves one equation for alpha, whose left side falls from +inf to below zero:

    1 / alpha + E(y) - mean(y) = 0,   where E weighs each y by exp(-alpha y).

Many samples lie end to end in one array; `starts` says where each begins.
"""

import math
from typing import Any

import numpy as np

from .._common import Floats, InputError, Integers
from .._series.maxima import CHUNK

# Halley's method cubes the error, so a step this small leaves about 1e-13.
LAST_STEP = 5e-5
MOST_STEPS = 200
ONE_SAMPLE = np.zeros(1, dtype=np.intp)
# On single numbers, Python's own functions are several times faster than NumPy's.
FOR_ARRAYS: Any = np.all, np.maximum, np.where
FOR_NUMBERS: Any = bool, max, lambda condition, yes, no: yes if condition else no


def solve(logs: Floats, counts: Integers, starts: Integers | None = None) -> tuple[Any, Any]:
    """alpha and log sigma: arrays, or without `starts` numbers.

    No sample may be constant. `logs` is overwritten, to save memory.
    """
    lengths = None if starts is None else np.diff(starts, append=logs.size)
    every, larger, where = FOR_NUMBERS if starts is None else FOR_ARRAYS

    def total(terms: Floats, how: np.ufunc = np.add) -> Any:
        if starts is None:
            return how.reduceat(terms, ONE_SAMPLE).item()
        return how.reduceat(terms, starts)

    def spread(per_sample: Any) -> Any:
        return per_sample if lengths is None else per_sample.repeat(lengths)

    def power_sums(alpha: Any, y: Floats, counts: Integers) -> Any:
        """The sums of y^0 to y^3, weighted by the counts and, if given, by exp(-alpha y)."""
        if starts is None and y.size > CHUNK:
            parts = (slice(i, i + CHUNK) for i in range(0, y.size, CHUNK))
            return np.sum([power_sums(alpha, y[part], counts[part]) for part in parts], axis=0)
        terms = counts.astype(float)
        if alpha is not None:
            terms *= np.exp(y * spread(-alpha))
        return [total(terms)] + [total(np.multiply(terms, y, terms)) for _ in range(3)]

    # Measured from the smallest value, exp(-alpha y) is at most 1 and cannot overflow.
    smallest = total(logs, np.minimum)
    y = np.subtract(logs, spread(smallest), logs)
    size, mean, variance, _ = _cumulants(*power_sums(None, y, counts))

    low, high = 1 / mean, math.inf  # E(y) >= 0 puts the root above 1 / mean
    alpha = larger(math.pi / (6 * variance) ** 0.5, low)  # Var(y) = pi^2 / (6 alpha^2)
    for _ in range(MOST_STEPS):
        mass, k1, k2, k3 = _cumulants(*power_sums(alpha, y, counts))
        xi = 1 / alpha
        score, slope, curvature = xi + k1 - mean, xi * xi + k2, 2 * xi * xi * xi + k3
        # Newton's step, with Halley's correction for curvature, which may at most double it.
        step = score / larger(slope - score * curvature / (2 * slope), slope / 2)
        done, proposal = abs(step) <= LAST_STEP * alpha, alpha + step
        if every(done):
            log_mass = np.log(mass / size) - step * (k1 - step * (k2 - step * k3 / 3) / 2)
            return proposal, smallest - log_mass / proposal
        low, high = where(score > 0, alpha, low), where(score > 0, high, alpha)
        # On outliers a step can leap out of the bracket; halve the bracket instead.
        safe = done | ((low < proposal) & (proposal < high))
        alpha = where(safe, proposal, (low * high) ** 0.5)
    raise InputError("The Fréchet fit did not converge. Check the series for corrupt values.")


def _cumulants(mass: Any, first: Any, second: Any, third: Any) -> tuple[Any, Any, Any, Any]:
    """From power sums to the total weight, the mean, the variance and the third cumulant."""
    m1, m2, m3 = first / mass, second / mass, third / mass
    return mass, m1, m2 - m1 * m1, m3 - m1 * (3 * m2 - 2 * m1 * m1)
