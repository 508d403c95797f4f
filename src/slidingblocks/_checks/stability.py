"""Do the estimates settle as the blocks grow?"""

import math
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import InputError, Scheme, require, warn
from .._series.maxima import maxima_to_fit
from .._series.timeline import BlockSize, Timeline, lay_out
from .models import METHODS, PARAMETERS, fit_model

HORIZON_IN_BLOCKS = 100
COLUMNS = ["n_blocks", "estimate", "low", "high", "return_period"]
COLUMNS += ["level", "level_low", "level_high", "error"]


def stability(
    x: ArrayLike | Timeline,
    block_sizes: Iterable[BlockSize],
    *,
    model: Literal["frechet", "gev", "bayes"] = "frechet",
    scheme: Scheme = "sliding",
    confidence_level: float = 0.95,
    horizon: float | None = None,
    method: str | None = None,
    min_observed: float = 0.9,
) -> pd.DataFrame:
    """Estimates with pointwise bands, a row for each block size. Look for where they settle.

    `estimate`, `low` and `high` are for the shape, which `attrs["parameter"]` names. `level`,
    `level_low` and `level_high` are for the level exceeded on average once in `horizon`
    observations (by default 100 of the largest blocks), counting a cluster once. That is the same
    quantity in every row: the quantile exp(-block_size/horizon) of a block maximum, whose
    `return_period` is in the row. A block size that cannot be fitted has NaN, and its reason
    under `error`. `method` is that of the fit's intervals, with the fit's own default.

    >>> from slidingblocks import datasets
    >>> table = stability(datasets.rain(), [30, 365, 730], horizon=36_500)
    >>> table[["block_size", "estimate", "level"]].round(1)
       block_size  estimate  level
    0          30       NaN    NaN
    1         365       4.0  123.1
    2         730       4.1  121.8
    """
    require.one_of(model, tuple(PARAMETERS), "model")
    method = METHODS[model][0] if method is None else method
    require.one_of(method, METHODS[model], "method")
    require.fit_options(scheme, confidence_level, min_observed)
    timeline, parameter = lay_out(x), PARAMETERS[model][0]
    sizes = [timeline.block_size(size) for size in block_sizes] if np.iterable(block_sizes) else []
    if not sizes:
        example = "such as range(20, 130, 10)"
        raise InputError(f"block_sizes must list block sizes, {example}, not {block_sizes!r}.")
    horizon = HORIZON_IN_BLOCKS * max(sizes) if horizon is None else horizon
    if (horizon := require.positive_number(horizon, "horizon")) < max(sizes):
        raise InputError(
            f"horizon={horizon:g} is shorter than a block of {max(sizes):,}. It counts "
            "observations: 100 years of daily values are 36500."
        )
    rows, options = [], {"confidence_level": confidence_level, "method": method}
    for size in sizes:
        try:
            fit: Any = fit_model(model, maxima_to_fit(timeline, size, scheme, min_observed))
            period = -1 / math.expm1(-size / horizon)
            shape = getattr(fit, parameter), *fit.interval(parameter, **options)
            level = fit.return_level(period), *fit.return_level_interval(period, **options)
            rows.append((size, fit.n_blocks, *shape, period, *level, None))
        except ValueError as error:
            rows.append((size, *[math.nan] * (len(COLUMNS) - 1), str(error)))
    warn(*timeline.notes)
    if timeline.n_missing:
        missing = f"{timeline.n_missing:,} of {timeline.values.size:,} values are missing."
        warn(f"{missing} The column n_blocks gives what that leaves at each block size.")
    table = pd.DataFrame(rows, columns=["block_size", *COLUMNS])
    table.attrs = dict(parameter=parameter, model=model, scheme=scheme, horizon=horizon, **options)
    return table
