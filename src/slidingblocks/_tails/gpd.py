"""The generalised Pareto law, fitted to the peaks over a threshold."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, InputError, require, warn
from .._common.results import Interval, Printable, number_or_array
from .._gev.likelihood import FitError, exprel
from .._gev.profile import Peak
from .._gev.surface import LOWEST, START, find_peak, shape_at, shape_notes, to_gumbel
from .._series.screening import suspect_notes
from .._series.timeline import BlockSize, Timeline, lay_out

FEWEST_PEAKS = 10


@dataclass(frozen=True, repr=False)
class GPDFit(Printable):
    """P(excess > y) = (1 + ξ y/σ)^(-1/ξ) for the `peaks` over `threshold`, from `fit_gpd`.

    `rate` is the mean number of clusters in a block, and `n_excesses` counts all high values.
    """

    xi: float
    sigma: float
    rate: float
    threshold: float
    block_size: int
    n_excesses: int
    n_clusters: int
    notes: tuple[str, ...]
    peaks: Floats = field(compare=False)
    _peak: Peak = field(compare=False)

    def return_level(self, return_period: ArrayLike) -> Any:
        """The level that one block in T exceeds: u + σ ((rate/b)^ξ - 1)/ξ, b = -log(1 - 1/T)."""
        rise = self._rise(return_period)
        return number_or_array(self.threshold + self.sigma * rise * exprel(self.xi * rise))

    def return_level_interval(
        self, return_period: ArrayLike, confidence_level: float = 0.95
    ) -> Interval:
        """A profile-likelihood interval, which allows for the error in `rate` too."""

        def level(points: Floats, rise: float) -> Floats:
            total, scale = rise + points[2], np.exp(points[1] - self._peak.point[1])
            return scale * total * exprel(shape_at(points) * total)

        rises = self._rise(return_period)
        return self._peak.level_interval(level, self.threshold, self.sigma, confidence_level, rises)

    def interval(self, parameter: Literal["xi"], confidence_level: float = 0.95) -> Interval:
        """A profile-likelihood interval for "xi". An end below -0.75 is given as -inf."""
        require.one_of(parameter, ("xi",), "parameter")
        ends = self._peak.extent(shape_at, confidence_level)
        return Interval(*np.where(ends > LOWEST, ends, -np.inf).tolist())

    def _rise(self, return_period: ArrayLike) -> Floats:
        rise = math.log(self.rate) - require.log_rate(return_period)
        if (rise < 0).any():
            raise InputError(
                f"Only one block in {-1 / math.expm1(-self.rate):.3g} passes the threshold, and "
                "the fit says nothing below it. Use a longer return period or a lower threshold."
            )
        return rise

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"shape xi": f"{self.xi:.4g}", "scale sigma": f"{self.sigma:.5g}"}
        rows |= {"excesses": f"{self.n_excesses:,}", "clusters": f"{self.n_clusters:,}"}
        rows |= {f"clusters per block of {self.block_size:,}": f"{self.rate:.3g}"}
        notes = {f"note {i}": note for i, note in enumerate(self.notes, 1)}
        return f"Generalised Pareto fit above {self.threshold:g}", rows | notes


def fit_gpd(x: ArrayLike, threshold: float, block_size: BlockSize, run_length: int = 0) -> GPDFit:
    """Fit the generalised Pareto law above `threshold`, after Davison and Smith (1990).

    A cluster ends once `run_length` successive values stay at or below the threshold, and only its
    peak is fitted; with 0, each excess is a cluster. Clusters are taken to be independent and to
    come as a Poisson process. `block_size` is only the unit of the return periods.

    >>> from slidingblocks import datasets
    >>> fit = fit_gpd(datasets.rain(), threshold=30, block_size=365)
    >>> fit.n_clusters, round(fit.xi, 3), round(fit.return_level(100), 1)
    (152, 0.184, 106.2)
    """
    timeline = lay_out(x).for_blocks(block_size)
    r = timeline.block_size(block_size)
    fit_to = partial(_gpd_from, threshold, r, run_length)
    fit = fit_to(timeline)
    notes = (*fit.notes, *suspect_notes(timeline, r, lambda rest: fit_to(rest).return_level(100)))
    warn(*notes)
    return replace(fit, notes=notes)


def _gpd_from(threshold: float, r: int, run_length: int, timeline: Timeline) -> GPDFit:
    peaks, n_excesses = _peaks(timeline, threshold, run_length)
    unit = float(np.median(peaks - threshold))
    best = find_peak(partial(_log_likelihood, (peaks - threshold) / unit), [START, 0, 0])
    if best is None:
        raise FitError("The likelihood of the excesses has no peak. Try another threshold.")
    notes = timeline.notes + shape_notes(best)
    if missing := timeline.n_missing:
        notes += (f"{missing:,} values are missing. The rate of clusters is that of the rest.",)
    xi, sigma = float(shape_at(best.point)), unit * math.exp(best.point[1])
    rate = peaks.size * r / (timeline.values.size - missing)
    return GPDFit(xi, sigma, rate, threshold, r, n_excesses, peaks.size, notes, peaks, best)


def _peaks(timeline: Timeline, threshold: float, run_length: int) -> tuple[Floats, int]:
    """The peak of each cluster, and the number of excesses. A hole counts as a low value."""
    if not isinstance(threshold, Real) or not math.isfinite(threshold):
        raise InputError(f"threshold must be a finite number, not {threshold!r}.")
    if not isinstance(run_length, int | np.integer) or run_length < 0:
        raise InputError(f"run_length must be 0 or a positive integer, not {run_length!r}.")
    high = timeline.observed > threshold
    gaps = np.diff(timeline.positions[high], prepend=-np.inf)  # 0 between events of one day
    starts = np.flatnonzero((gaps > run_length) | (run_length == 0))
    peaks = np.maximum.reduceat(timeline.observed[high], starts)
    if peaks.size < FEWEST_PEAKS or np.unique(peaks).size < 3:
        raise InputError(
            f"Too few excesses over {threshold:g}: {high.sum():,}, in {peaks.size:,} clusters. The "
            f"fit needs {FEWEST_PEAKS} clusters with three distinct peaks. Lower the threshold"
            + (" or run_length." if run_length else ".")
        )
    return peaks, int(high.sum())


def _log_likelihood(excesses: Floats, points: Floats) -> Floats:
    """At points (t, log σ, log of the rate over the rate seen); the count is Poisson."""
    xi, log_scale, log_ratio = shape_at(points), points[1], points[2]
    exponential = to_gumbel(excesses[:, None] * np.exp(-log_scale), xi).sum(axis=0)
    return excesses.size * (log_ratio - np.expm1(log_ratio) - log_scale) - (1 + xi) * exponential
