"""From prices to log returns."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import InputError, require, warn
from .._common.require import describe_place
from .dates import with_dates
from .timeline import lay_out

BRIDGED = 2  # missing steps that a return may span: as many as a weekend


def log_returns(prices: ArrayLike) -> Any:
    """log(P_t / P_{t-1}): one value fewer than the prices present, dated at the later price.

    Weekends and market holidays are no holes. The change across a hole of more than two
    steps (any hole, for weekly or slower data) is not one step's return: it becomes NaN,
    with a `DataWarning`. A Series gives a Series. Anything else gives an array, in which a
    hole keeps its length.

    >>> log_returns([100, 110, 99]).round(4)
    array([ 0.0953, -0.1054])
    """
    returns, notes = returns_and_notes(prices)
    warn(*notes)
    return returns


def returns_and_notes(prices: Any) -> tuple[Any, list[str]]:
    given, prices = prices, with_dates(prices)
    values = require.values(prices)
    if (bad := values <= 0).any():
        first = int(bad.argmax())
        raise InputError(
            f"The price at {describe_place(prices, first)} is {values[first]:g}, and a log return "
            f"needs positive prices ({bad.sum():,} are not). Correct them or mark them missing."
        )
    timeline = lay_out(prices)
    observed = timeline.observed
    if observed.size < 2:
        raise InputError("A return needs two prices, and the series has one. Use a longer series.")
    returns = np.log(observed[1:] / observed[:-1])
    slow = timeline.per_year is not None and timeline.per_year < 100
    across_hole = np.diff(timeline.positions) > (1 if slow else 1 + BRIDGED)
    if timeline.season:
        across_hole |= np.diff(timeline.season.numbers(timeline.dates)) > 0
    returns[across_hole] = np.nan
    notes = [note.partition(" All values")[0] for note in timeline.notes]
    if across_hole.any():
        notes.append(
            f"Price changes across holes are not returns, and count as missing: "
            f"{across_hole.sum():,}, the first after {timeline.place(int(across_hole.argmax()))}."
        )
    if isinstance(prices, pd.Series):
        index = given.index if isinstance(given, pd.Series) else prices.index
        series = pd.Series(returns, index=index[~np.isnan(values)][1:], name=prices.name)
        series.attrs = {key: value for key, value in prices.attrs.items() if key == "calendar"}
        if timeline.dates is not None or series.index.dtype.kind == "i" or not across_hole.any():
            return series, notes
    # With no index to show how long a hole is, its length has to stay in the values.
    return np.repeat(returns, np.where(across_hole, np.diff(timeline.positions), 1)), notes
