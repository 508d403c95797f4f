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
from .newton import Expansion, Objective, Summit, Target, climb

Test = Callable[[Floats], bool]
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
    goal, floor = partial(_expand, target), top.expansion.value - drop
    width = half_width(goal, top, drop)
    if drop < SMALLEST_DROP:
        return float(target(top.point) + width)
    approach = partial(approach_edge, sample.log_likelihood, goal, floor, escapes=_has_collapsed)
    ends = [approach(width, top.point)]
    # A region that reaches ξ = -1 has a corner there, which a climb can miss or be caught in.
    corner = np.array([0.01, 20, math.log(sample.weights @ (1 - sample.y))])
    if (there := sample.log_likelihood(corner)) and there.value > floor:
        far = far_side(sample.log_likelihood, partial(_expand, shape), floor, 0.3, top.point)
        # Start there too, and on the far side. A light barrier keeps these from sliding back.
        ends += [approach(width / 10, start) for start in [corner, *far]]
    return max(ends)


def half_width(goal: Objective, top: Summit, drop: float) -> float:
    """That of the interval which the normal approximation would give."""
    if (here := goal(top.point)) is None:
        raise InputError("That quantity is beyond floating point. Use a shorter return period.")
    variance = abs(here.gradient @ np.linalg.solve(top.expansion.hessian, here.gradient))
    return math.sqrt(2 * drop * variance)


def approach_edge(
    likelihood: Objective, goal: Objective, floor: float, width: float, point: Floats, escapes: Test
) -> float:
    """The greatest `goal` above the floor; infinite if a climb that does not settle `escapes`."""
    for weight in width * np.array(WEIGHTS):
        objective = partial(_with_barrier, likelihood, goal, floor, weight)
        summit = climb(objective, point, 1e-3 * weight, STRIDE)
        if summit is None or (not summit.reached and escapes(summit.point)):
            return math.inf
        point = summit.point
    # To first order, the barrier holds the target back from the edge by its weight.
    return float(goal(point).value + weight)  # type: ignore[union-attr]


def far_side(
    likelihood: Objective, xi: Objective, floor: float, weight: float, point: Floats
) -> list[Floats]:
    """A point of the region with a heavy tail, if a climb towards one settles."""
    far = climb(partial(_with_barrier, likelihood, xi, floor, weight), point, 1e-3, STRIDE)
    return [far.point] if far and far.reached else []


def _has_collapsed(point: Floats) -> bool:
    """The one way out of the region is the collapse of the law, as ξ grows without end."""
    return bool(shape(point) * point[1] > COLLAPSED)


def _with_barrier(
    likelihood: Objective, goal: Objective, floor: float, weight: float, point: Floats
) -> Expansion | None:
    height = likelihood(point)
    if height is None or height.value <= floor or not (here := goal(point)):
        return None
    slack = height.value - floor
    push = height.gradient / slack
    hessian = here.hessian + weight * (height.hessian / slack - push[:, None] * push)
    return Expansion(here.value + weight * math.log(slack), here.gradient + weight * push, hessian)


def _expand(target: Target, point: Floats) -> Expansion | None:
    """A target does not involve the data, so central differences are cheap and accurate."""
    if not np.isfinite(parts := RULES @ target(point[:, None] + STENCIL)).all():
        return None
    return Expansion(float(parts[0]), parts[1:4], parts[4:].reshape(3, 3))
