"""Profile-likelihood intervals, as the range of a quantity over a region of high likelihood.

An end of the interval is the largest value of ±target among the points whose log-likelihood is
within `drop` of the peak. A barrier method finds it: maximise

    target + weight * log(log-likelihood - peak + drop)

for ever smaller weights. Each climb starts where the last ended, and none leaves the region.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._common import Floats, InputError, Interval, number_or_array, require
from .likelihood import Sample, shape
from .newton import Expansion, Summit, Target, climb

WEIGHTS = (0.3, 0.02, 1e-3)  # as shares of the normal approximation to the half-width
STRIDE = 0.1  # a longer step could leap the gap between the region and the collapse
COLLAPSED = 20  # a climb that does not settle has escaped if k = ξ a is above this
SMALLEST_DROP = 1e-9  # below this, rounding hides the edge but the likelihood is quadratic
STEP = 1e-4
STENCIL = STEP * np.array(list(product((-1, 0, 1), repeat=3))).T
# 13 rules turn values on the stencil into a value, a gradient and a Hessian.
_ALONG = np.array([[0, 1, 0], [-0.5 / STEP, 0, 0.5 / STEP], np.array([1, -2, 1]) / STEP**2])
_AXES = np.eye(3, dtype=int)
_ORDERS = [(0, 0, 0), *_AXES, *(first + second for first in _AXES for second in _AXES)]
RULES = np.array([np.kron(np.kron(_ALONG[i], _ALONG[j]), _ALONG[k]) for i, j, k in _ORDERS])


class Peak(NamedTuple):
    """A local maximum of a log-likelihood, which the intervals multiply by `worth`."""

    point: Floats
    value: float
    greatest: Callable[[Target, float], float]  # the most of a target, within a drop from here
    worth: float = 1.0

    def extent(self, target: Callable[..., Floats], confidence_level: float, *cases: Any) -> Floats:
        """The interval of target(points, *case), for each of the broadcast `cases`."""
        drop = require.normal_quantile(confidence_level) ** 2 / (2 * self.worth)

        def end(sign: int, *case: float) -> float:
            return sign * self.greatest(lambda points: sign * target(points, *case), drop)

        with np.errstate(all="ignore"):
            return np.array([np.vectorize(end, [float])(sign, *cases) for sign in (-1, 1)])

    def level_interval(self, rise: Any, origin: float, scale: float, *asked: Any) -> Interval:
        """That of origin + scale * rise. A level grows exponentially in ξ, its arcsinh linearly."""
        ends = self.extent(lambda *given: np.arcsinh(rise(*given)), *asked)
        with np.errstate(over="ignore"):
            return Interval(*map(number_or_array, origin + scale * np.sinh(ends)))


def greatest(sample: Sample, top: Summit, target: Target, drop: float) -> float:
    """The greatest `target` in the region of a GEV likelihood; infinite if the region is open."""
    if (goal := _expand(target, top.point)) is None:
        raise InputError("That quantity is beyond floating point. Use a shorter return period.")
    variance = abs(goal.gradient @ np.linalg.solve(top.expansion.hessian, goal.gradient))
    floor, half_width = top.expansion.value - drop, math.sqrt(2 * drop * variance)
    if drop < SMALLEST_DROP:
        return goal.value + half_width
    ends = [_push(sample, target, floor, half_width, top.point)]
    # A region that reaches ξ = -1 has a corner there, which a climb can miss or be caught in.
    corner = np.array([0.01, 20, math.log(sample.weights @ (1 - sample.y))])
    if (there := sample.log_likelihood(corner)) and there.value > floor:
        far = climb(partial(_with_barrier, sample, shape, floor, 0.3), top.point, 1e-3, STRIDE)
        # Start there too, and on the far side. A light barrier keeps these from sliding back.
        for start in [corner, far.point] if far and far.reached else [corner]:
            ends.append(_push(sample, target, floor, half_width / 10, start))
    return max(ends)


def _push(sample: Sample, target: Target, floor: float, half_width: float, point: Floats) -> float:
    for weight in half_width * np.array(WEIGHTS):
        objective = partial(_with_barrier, sample, target, floor, weight)
        summit = climb(objective, point, 1e-3 * weight, STRIDE)
        # The one way out of the region is the collapse of the law, as ξ grows without end.
        if not summit or not summit.reached and shape(summit.point) * summit.point[1] > COLLAPSED:
            return math.inf
        point = summit.point
    # To first order, the barrier holds the target back from the edge by its weight.
    return float(target(point) + weight)


def _with_barrier(
    sample: Sample, target: Target, floor: float, weight: float, at: Floats
) -> Expansion | None:
    likelihood = sample.log_likelihood(at)
    if likelihood is None or likelihood.value <= floor or not (goal := _expand(target, at)):
        return None
    slack = likelihood.value - floor
    push = likelihood.gradient / slack
    hessian = goal.hessian + weight * (likelihood.hessian / slack - push[:, None] * push)
    return Expansion(goal.value + weight * math.log(slack), goal.gradient + weight * push, hessian)


def _expand(target: Target, point: Floats) -> Expansion | None:
    """A target does not involve the data, so central differences are cheap and accurate."""
    if not np.isfinite(parts := RULES @ target(point[:, None] + STENCIL)).all():
        return None
    return Expansion(float(parts[0]), parts[1:4], parts[4:].reshape(3, 3))
