"""The peak and the profile intervals of a likelihood whose derivatives are taken numerically.

A function here takes points as the columns of an array. The first coordinate of a point is t,
with ξ = LOWEST + t². Nearer to ξ = -1 the peak would move to the edge of the support.
"""

from functools import partial
from typing import Any

import numpy as np

from .._common import Floats
from .newton import Expansion, Summit, Target, climb
from .profile import Peak, approach_edge, far_side, half_width

LOWEST, START, NEARLY_ZERO = -0.75, 0.92, 0.03  # a shape, the t of ξ = 0.1, and a small t
STEP, TOLERANCE, STRIDE, MOST_ROUNDS = 2e-5, 1e-7, 0.25, 40
COLLAPSING = 4  # a climb that does not settle has escaped if ξ is above this
HELD = f"The shape is held at its lowest, {LOWEST}: the largest values are few, or capped."


def find_peak(function: Target, start: Any) -> Peak | None:
    summit = climb(partial(_differentiate, function), _nudged(start), TOLERANCE, STRIDE)
    if summit is None or not summit.reached:
        return None
    return Peak(summit.point, summit.expansion.value, partial(_greatest, function, summit))


def _nudged(start: Any) -> Floats:
    return np.array([max(abs(start[0]), NEARLY_ZERO), *start[1:]])  # at t = 0 there is no slope


def _greatest(log_likelihood: Target, top: Summit, target: Target, drop: float) -> float:
    """Push the target against a soft wall. Move the wall until the push ends `drop` down."""

    def pushed(points: Floats) -> Floats:
        return target(points) - np.exp(4 * (wall - log_likelihood(points)) / drop)

    floor = top.expansion.value - drop
    point, wall = top.point, top.expansion.value - 1.5 * drop
    for _ in range(MOST_ROUNDS):
        end = climb(partial(_differentiate, pushed), _nudged(point), TOLERANCE, STRIDE)
        if end is None:
            break
        point, miss = end.point, floor - log_likelihood(end.point[:, None])[0]
        if end.reached and abs(miss) < 1e-3 * drop:
            return float(target(point))
        if not end.reached and _has_collapsed(point):
            return np.inf  # the data do not bound this end
        wall += miss
    # At a corner or a dent of the region the wall finds no rest, so approach the edge from inside.
    likelihood = partial(_differentiate, log_likelihood, step=STEP / 20)  # it bends sharply there
    goal, xi = partial(_differentiate, target), partial(_differentiate, shape_at)
    width = half_width(goal, top, drop)
    far = far_side(likelihood, xi, floor, 0.1, _nudged(top.point))
    starts = [(width, top.point), *((width / 10, point) for point in far)]
    return max(approach_edge(likelihood, goal, floor, *start, _has_collapsed) for start in starts)


def _has_collapsed(point: Floats) -> bool:
    return bool(shape_at(point) > COLLAPSING)


def shape_notes(peak: Peak) -> tuple[str, ...]:
    return (HELD,) if abs(peak.point[0]) < NEARLY_ZERO else ()


def shape_at(points: Floats) -> Floats:
    return LOWEST + points[0] ** 2


def to_gumbel(z: Floats, xi: Floats) -> Floats:
    """log(1 + ξ z)/ξ, which is z at ξ = 0 and NaN outside the support."""
    xi = np.where(xi, xi, 1e-100)
    return np.log1p(xi * z) / xi


def _differentiate(function: Target, point: Floats, step: float = STEP) -> Expansion | None:
    """Central differences along the sum of each two axes. None where the function is not finite."""
    axes = step * np.eye(point.size)
    steps = (axes[:, None] + axes).reshape(-1, point.size)
    with np.errstate(all="ignore"):
        values = function(np.vstack([point, point + steps, point - steps]).T)
        ahead, behind = values[1:].reshape(2, point.size, point.size) - values[0]
        bends, slopes = (ahead + behind) / step**2, (ahead - behind).diagonal() / (4 * step)
    if not np.abs(bends).max() < 1e100:
        return None
    own = bends.diagonal() / 4
    return Expansion(float(values[0]), slopes, (bends - own - own[:, None]) / 2)
