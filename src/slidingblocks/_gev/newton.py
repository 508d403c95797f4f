"""Newton's method for the maximum of a smooth function of a few variables."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._common import Floats

MOST_STEPS, MOST_HALVINGS = 150, 40


class Expansion(NamedTuple):
    """A function to second order about a point."""

    value: float
    gradient: Floats
    hessian: Floats


class Summit(NamedTuple):
    """Where a climb ended, and whether that is a local maximum."""

    point: Floats
    expansion: Expansion
    reached: bool


# An objective returns None outside its domain.
Objective = Callable[[Floats], Expansion | None]
Target = Callable[[Floats], Floats]  # of points, as the columns of an array


def climb(objective: Objective, point: Floats, tolerance: float, stride: float) -> Summit | None:
    """Go uphill until a step promises less than `tolerance`. None if `point` is not allowed."""
    if (here := objective(point)) is None:
        return None
    for _ in range(MOST_STEPS):
        # Taking each curvature by its size makes the step go uphill at a saddle too.
        curvatures, axes = np.linalg.eigh(-here.hessian)
        floor = 1e-14 * np.abs(curvatures).max() + 1e-100
        step = axes @ (here.gradient @ axes / np.maximum(np.abs(curvatures), floor))
        promise, concave = float(step @ here.gradient), bool(curvatures[0] > -1e6 * floor)
        if promise < tolerance:
            return Summit(point, here, concave)
        # Short steps keep the climb on its own hill.
        step *= min(1.0, stride / np.max(np.abs(step) / (1 + np.abs(point))))
        for _ in range(MOST_HALVINGS):
            there = objective(point + step)
            if there is not None and there.value > here.value + 0.1 * (step @ here.gradient):
                point, here = point + step, there
                break
            step /= 2
        else:
            # Rounding can hide a gain that is hardly above the tolerance.
            return Summit(point, here, concave and promise < 1e3 * tolerance)
    return Summit(point, here, False)
