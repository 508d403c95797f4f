"""The Hill estimator, the paper's point of comparison."""

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, InputError, Integers, require


def hill(x: ArrayLike, k: int) -> float:
    """Estimate alpha from the `k` largest values: 1 / mean log(X_(i) / X_(k+1)).

    It assumes a Pareto tail above the (k + 1)-th largest value. Missing values play no part.

    >>> round(hill([1, 2, 4, 8], k=2), 4)
    0.9618
    """
    values, k = require.values(x), require.positive_integer(k, "k")
    positive = values[values > 0]
    if k >= positive.size:
        raise InputError(
            f"k={k:,} needs {k + 1:,} positive values, and the series has {positive.size:,}. "
            "Use a smaller k."
        )
    top = np.partition(positive, -k - 1)[-k - 1 :]
    if top.max() == top[0]:
        raise InputError(
            f"The {k + 1:,} largest values are constant at {top[0]:g}. Use a larger k."
        )
    return float(hill_from_logs(np.log(top)[None], np.array([k]))[0, 0])


def hill_from_logs(logs: Floats, ks: Integers) -> Floats:
    """Hill estimates, a row for each row of `logs` and a column for each k."""
    descending = np.sort(logs, axis=1)[:, ::-1][:, : ks.max() + 1]
    descending = descending - descending[:, -1:]
    return 1 / (np.cumsum(descending, axis=1)[:, ks - 1] / ks - descending[:, ks])
