"""Blocks that no continuous law describes: a river that runs dry, or a year without an event.

The law is fitted to the other blocks, and a return period is translated for it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._common import Floats, InputError, require
from .._series.maxima import Maxima


class Zeros(NamedTuple):
    """Of `n_blocks`, the share `dry` reach the extreme of zero, and `empty` have no extreme."""

    n_blocks: float
    dry: float = 0.0
    empty: float = 0.0

    def dry_shares(self, confidence_level: float) -> Floats:
        """The share of dry blocks, and the ends of its Wilson interval."""
        pull = require.normal_quantile(confidence_level) ** 2 / self.n_blocks if self.dry else 0
        half = math.sqrt(pull * self.dry * (1 - self.dry) + pull**2 / 4)
        return np.append(self.dry, (self.dry + pull / 2 + np.array([-half, half])) / (1 + pull))

    def levels(self, level: Callable[[Any], Any], periods: Any, dry: float) -> Floats:
        """What `level` gives at the fitted law's own return periods, or 0 where it has none."""
        chances = (1 / np.asarray(periods) - dry) / (1 - dry - self.empty)
        is_fitted = (chances > 0) & (chances < 1)
        levels = np.where(is_fitted, level(1 / np.where(is_fitted, chances, 0.5)), 0)
        return np.minimum(levels, 0) if self.dry else levels


def set_zeros_aside(maxima: Maxima) -> tuple[Maxima, Zeros]:
    """The maxima that a law can be fitted to, and the shares of the rest."""
    timeline, kept, empty = maxima.timeline, maxima.values != 0, maxima.empty_share
    whole, share = maxima.n_blocks / (1 - empty), maxima.counts[~kept].sum() / maxima.n_maxima
    is_dry = timeline.sign < 0 and maxima.values.max() == 0
    if not share or not (is_dry or timeline.observed.min() == 0):
        return maxima, Zeros(whole, empty=empty)
    if np.unique(maxima.values).size < 4:
        raise InputError(
            f"The extreme is 0 in {share:.0%} of the blocks, so the {'low' if is_dry else 'level'} "
            f"is 0 at {'any longer' if is_dry else 'the usual'} return period, and too few other "
            "values are left to fit a law to. Use a longer series or another block size."
        )
    disjoint = np.where(maxima.disjoint == 0, np.nan, maxima.disjoint)
    rest = replace(maxima, values=maxima.values[kept], counts=maxima.counts[kept])
    rest = replace(rest, disjoint=disjoint, n_blocks=max(maxima.n_blocks * (1 - share), 2))
    share *= 1 - empty
    return rest, Zeros(whole, share * is_dry, empty + share * (not is_dry))
