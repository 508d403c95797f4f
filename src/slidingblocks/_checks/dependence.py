"""Are the maxima of successive blocks independent, with no trend?"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .._common import CheckResult, Floats, InputError, Integers, warn
from .._series.maxima import Maxima, collect
from .._series.ranks import count_neighbours, serial_correlation, standard_ranks
from .._series.timeline import BlockSize

FEWEST_BLOCKS = 5  # no order of fewer maxima is rare enough to be significant at 5%
SHUFFLES, MOST_SHUFFLED = 9_999, 300


@dataclass(frozen=True, repr=False)
class DependenceResult(CheckResult):
    """The outcome of `dependence_test`, with the two rank correlations behind it."""

    serial_correlation: float
    trend_correlation: float
    n_blocks: int

    def _summary(self) -> tuple[str, dict[str, str]]:
        title, rows = super()._summary()
        rows["correlation with the next block"] = f"{self.serial_correlation:.2f}"
        rows["correlation with time"] = f"{self.trend_correlation:.2f}"
        return title, rows | {"blocks": f"{self.n_blocks:,}"}


def dependence_test(
    x: ArrayLike, block_size: BlockSize, *, min_observed: float = 0.9
) -> DependenceResult:
    """Test whether the maxima of disjoint blocks are independent, with no trend.

    Two rank correlations are taken: of each maximum with the next, and with time. The statistic
    is the larger of the two, in standard errors. Its p-value comes from 9,999 shuffles with a
    fixed seed, or with over 300 blocks from the normal law. Blocks on either side of a hole are
    not neighbours. After a small p-value, try longer blocks, or look for seasons and trends.

    >>> from slidingblocks import datasets, log_returns
    >>> result = dependence_test(-log_returns(datasets.sp500()["1967":"2016"]), block_size=62)
    >>> round(result.serial_correlation, 2), result.pvalue
    (0.5, 0.0001)
    """
    maxima = collect(x, block_size, "disjoint", min_observed)
    result = dependence_of(maxima)
    warn(*maxima.notes)
    return result


def dependence_of(maxima: Maxima) -> DependenceResult:
    """`dependence_test` for maxima at hand, of which it takes the disjoint ones."""
    counted = maxima.counted
    if counted.size < FEWEST_BLOCKS or np.ptp(counted) == 0:
        raise InputError(
            f"There are {counted.size:,} disjoint blocks of {maxima.block_size:,}, and the test "
            f"needs {FEWEST_BLOCKS} or more whose maxima are not all equal. Use smaller blocks."
        )
    ranks = standard_ranks(maxima.disjoint)
    serial, trend, statistic = map(float, _correlations(ranks, maxima.disjoint))
    pvalue = _pvalue(statistic, ranks, maxima.disjoint)
    name = "Rank test for dependence or trend in disjoint maxima"
    return DependenceResult(name, statistic, pvalue, serial, trend, counted.size)


def _correlations(ranks: Floats, maxima: Floats) -> tuple[Floats, Floats, Floats]:
    """Serial correlation, correlation with time, and the larger of their sizes as z-scores."""
    holes, pairs = np.isnan(maxima), count_neighbours(maxima)
    m = np.sum(~holes)
    serial = serial_correlation(ranks, pairs)
    times = standard_ranks(np.where(holes, np.nan, np.arange(holes.size)))
    trend = np.einsum("...i,i", ranks, times) / m
    # Ranks sum to zero, so even in random order two of them have correlation -1/(m - 1).
    serial_score = (serial + 1 / (m - 1)) * math.sqrt(pairs)
    return serial, trend, np.maximum(np.abs(serial_score), np.abs(trend) * math.sqrt(m - 1))


def _pvalue(statistic: float, ranks: Floats, maxima: Floats) -> float:
    present = ~np.isnan(maxima)
    if present.sum() > MOST_SHUFFLED:
        either = math.erfc(statistic / math.sqrt(2))
        return either * (2 - either)  # the two scores are independent in the limit
    kept = present | np.roll(present, 1)  # one slot is enough to mark a hole of any length
    shuffled = ranks[present].take(_orders(int(present.sum())))
    if not present.all():
        spread = np.zeros((SHUFFLES, kept.sum()))
        spread[:, present[kept]], shuffled = shuffled, spread
    as_large = np.sum(_correlations(shuffled, maxima[kept])[2] >= statistic - 1e-9)
    return float((1 + as_large) / (1 + SHUFFLES))


@lru_cache(maxsize=4)
def _orders(m: int) -> Integers:
    return np.random.default_rng(0).permuted(np.tile(np.arange(m), (SHUFFLES, 1)), axis=1)
