"""The extremal index, from sliding block maxima."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, InputError, Integers, require, warn
from .._series.maxima import BlockFit, maxima_to_fit
from .._series.timeline import Timeline, lay_out

NAMES = {"berghaus-buecher": "Berghaus–Bücher", "northrop": "Northrop"}
SLIDING_GAIN = 3 - 4 * math.log(2)  # times 1/θ², the variance that sliding saves over disjoint
MOST_VALUES = 20_000_000  # visited over all placements of the disjoint blocks

Transform = Callable[[Floats], Floats]


@dataclass(frozen=True, repr=False)
class ExtremalIndex(BlockFit):
    """θ, the reciprocal of the mean size of a cluster of extremes. Made by `extremal_index`.

    `theta` is corrected for bias and kept to at most 1; `raw_theta` is neither.
    """

    theta: float
    standard_error: float
    raw_theta: float
    method: str

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"theta": f"{self.theta:.4f}", "standard error": f"{self.standard_error:.4f}"}
        return f"Extremal index ({NAMES[self.method]})", rows | self._sample_rows()


def extremal_index(
    x: ArrayLike, block_size: int, method: str = "berghaus-buecher"
) -> ExtremalIndex:
    """Estimate θ in P(block maximum ≤ u) ≈ F(u)^(rθ), where F is the law of one observation.

    With M a sliding maximum and F empirical, -r log F(M) ("northrop") and r (1 - F(M))
    ("berghaus-buecher") are nearly exponential with mean 1/θ. The bias correction and the standard
    error agree with the R package exdex. The variance comes from disjoint blocks, averaged over
    their placements; in a series of millions, over an evenly spaced selection of them.
    If it comes out negative, the standard error is NaN, with a warning. Holes are refused.

    >>> from slidingblocks import datasets
    >>> estimate = extremal_index(datasets.surge(), block_size=20)
    >>> round(estimate.theta, 4), round(estimate.standard_error, 4)
    (0.3078, 0.0164)
    """
    require.one_of(method, tuple(NAMES), "method")
    timeline = lay_out(x)
    _refuse_holes(timeline)
    maxima = maxima_to_fit(timeline, block_size, "sliding", 1.0)
    values, r = timeline.values, maxima.block_size
    k = values.size // r

    def transform(u: Floats) -> Floats:
        if method == "northrop":  # an empty share stands for a little less than one value
            return -r * np.log(np.maximum(u, 1 / (k * r - r + k)))
        return r * (1 - u)

    shares = np.sort(values).searchsorted(maxima.values, side="right") / values.size
    raw = 1 / float(np.average(transform(shares), weights=maxima.counts))
    placements = values.size % r + 1
    starts = range(0, placements, math.ceil(placements / max(MOST_VALUES // (k * r), 1)))
    variances = [_influences(values[i : i + k * r].reshape(k, r), transform).var() for i in starts]
    variance = float(np.mean(variances)) - SLIDING_GAIN / raw**2
    theta = raw - (raw + raw**3 * max(variance, 0)) / k
    if theta <= 0:
        raise InputError(
            f"With {k} blocks the bias of the extremal index is as large as the estimate. "
            "Use a longer series or a smaller block size."
        )
    if variance <= 0:
        variance = math.nan
        warn(
            f"The variance of the extremal index, estimated from {k:,} blocks of {r:,}, is not "
            "positive, so the standard error is NaN. Try another block size."
        )
    error = raw**2 * math.sqrt(variance / k)
    return ExtremalIndex(min(theta, 1.0), error, raw, method, _maxima=maxima)


def _refuse_holes(timeline: Timeline) -> None:
    if timeline.slots is None:
        return
    if not timeline.n_missing:
        raise InputError("The extremal index needs evenly spaced values. Pass such a stretch.")
    edges = np.flatnonzero(np.diff(timeline.slots, prepend=-2, append=-2) != 1)
    longest = int(np.diff(edges).argmax())
    first, last = timeline.place(edges[longest]), timeline.place(edges[longest + 1] - 1)
    raise InputError(
        f"{timeline.values.size - timeline.slots.size:,} of {timeline.values.size:,} values are "
        "missing, and the extremal index needs an unbroken series, since a hole can split a "
        f"cluster. The longest unbroken stretch runs from {first} to {last}; pass that."
    )


def _influences(blocks: Floats, transform: Transform) -> Floats:
    """What each block adds to the mean, through its own maximum and through F, up to a constant."""
    falling = np.sort(blocks)[:, ::-1]
    maxima = falling[:, 0]
    high = np.sort(falling[falling > maxima.min()])
    at_most = blocks.size - high.size + high.searchsorted(maxima, side="right")
    through_f = (1 - 1 / maxima.size) * _sums_without_block(falling, at_most, transform)
    return transform(at_most / blocks.size) - through_f


def _sums_without_block(falling: Floats, at_most: Integers, transform: Transform) -> Floats:
    """For each block, the sum over all maxima M of transform(F(M)) with that block left out of F.

    Start as if the whole block lay below every M, which is the same for all blocks and so is
    omitted. Its l-th largest value then changes the term of each M below it by a step that
    depends on l and M alone. Running totals of those steps avoid a table of all pairs of blocks.
    """
    k, r = falling.shape
    order = np.argsort(falling[:, 0])
    maxima = falling[order, 0]
    depth = int((falling > maxima[0]).sum(axis=1).max())
    terms = transform((at_most[order, None] - r + np.arange(depth + 1)) / (k * r - r))
    totals = np.vstack([np.zeros(depth), np.diff(terms).cumsum(axis=0)])
    return totals[maxima.searchsorted(falling[:, :depth]), np.arange(depth)].sum(axis=1)
