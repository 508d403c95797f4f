"""The GEV law of disjoint block maxima, with a location that is linear in time or a covariate."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._common import Floats, InputError, Interval, number_or_array, require, warn
from .._series.covariates import as_covariate, block_covariate, block_times
from .._series.maxima import BlockFit, Maxima, maxima_to_fit
from .._series.ranks import count_neighbours, serial_correlation, standard_ranks
from .._series.screening import screen
from .._series.timeline import BlockSize
from .bayes import bayes_from
from .likelihood import FitError, exprel
from .profile import Peak
from .surface import START, find_peak, shape_at, shape_notes, to_gumbel

FEWEST_BLOCKS, LOST_BLOCKS = 10, 5.5  # the second was found by simulation


@dataclass(frozen=True, repr=False)
class TrendFit(BlockFit):
    """A GEV law with location `mu + slope * (at - centre)`, from `fit_trend`.

    `span` has the least and the greatest `at` of the blocks. `pvalue` tests a slope of zero.
    """

    slope: float
    xi: float
    mu: float
    sigma: float
    centre: float
    span: tuple[float, float]
    likelihood_ratio: float
    pvalue: float
    _peak: Peak = field(compare=False)
    _unit: float

    def return_level(self, return_period: ArrayLike, at: Any) -> Any:
        """The level that a block exceeds with probability 1/T, `at` a year, date or covariate."""
        rise = self._rise(self._peak.point, -require.log_rate(return_period), self._offset(at))
        return number_or_array(self.mu + self.sigma * rise)

    def return_level_interval(
        self, return_period: ArrayLike, at: Any, confidence_level: float = 0.95
    ) -> Interval:
        """A profile-likelihood interval for `return_level`."""
        cases = -require.log_rate(return_period), self._offset(at)
        return self._peak.level_interval(self._rise, self.mu, self.sigma, confidence_level, *cases)

    def interval(self, parameter: Literal["slope"], confidence_level: float = 0.95) -> Interval:
        """The slopes that the test does not reject."""
        require.one_of(parameter, ("slope",), "parameter")
        ends = self._peak.extent(lambda points: points[3], confidence_level)
        return Interval(*(ends * self._unit / np.ptp(self.span)).tolist())

    def _offset(self, at: Any) -> Floats:
        offset = (as_covariate(at) - self.centre) / np.ptp(self.span)
        if (np.abs(offset) > 2).any():
            warn(f"at={at} is far from the blocks, {self.span[0]:.5g} to {self.span[1]:.5g}.")
        return offset

    def _rise(self, p: Floats, gumbel: Any, offset: Any) -> Floats:
        """How far the level lies above `mu`, in units of `sigma`."""
        location = p[2] - self._peak.point[2] + p[3] * offset
        rise = location + np.exp(p[1]) * gumbel * exprel(shape_at(p) * gumbel)
        return rise * self._unit / self.sigma

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"slope": f"{self.slope:.4g}", "p-value": f"{self.pvalue:.2g}"}
        rows |= {"shape xi": f"{self.xi:.4g}", "scale sigma": f"{self.sigma:.5g}"}
        rows |= {f"location at {self.centre:.5g}": f"{self.mu:.5g}"}
        return "GEV fit with a trend, to disjoint block maxima", rows | self._sample_rows()


def fit_trend(
    x: ArrayLike, block_size: BlockSize, covariate: Any = None, *, min_observed: float = 0.9
) -> TrendFit:
    """Fit a GEV law whose location is linear in time, or in `covariate`, to disjoint maxima.

    Time is in years if `x` has dates or is indexed by year, and else counts blocks from 0. A
    covariate has a value for each block, or for each observation, and a block takes their mean.
    The test and the intervals multiply the log-likelihood of m blocks by 1 - 5.5/m, since the
    plain `likelihood_ratio` rejects too often with few, and by less if the residuals persist.

    >>> from slidingblocks import datasets
    >>> fit = fit_trend(datasets.port_pirie(), block_size=1)
    >>> round(fit.pvalue, 1), round(fit.return_level(100, at=1987), 1)
    (0.8, 4.7)
    """
    maxima = maxima_to_fit(x, block_size, "disjoint", min_observed)
    fit = trend_from(maxima, None if covariate is None else block_covariate(covariate, x, maxima))
    return screen(fit, bayes_from)  # the effect of a value is shown on a level without the trend


def trend_from(maxima: Maxima, covariate: Floats | None = None) -> TrendFit:
    """`fit_trend` for disjoint maxima at hand. It does not warn."""
    counted, m = ~np.isnan(maxima.disjoint), maxima.n_maxima
    if m < FEWEST_BLOCKS:
        raise InputError(f"A trend needs {FEWEST_BLOCKS} blocks, not {m}. Use a longer series.")
    at = block_times(maxima) if covariate is None else covariate
    values, z = maxima.disjoint[counted], at[counted]
    centre, width = float(z.mean()), float(np.ptp(z))
    if width <= 1e-12 * abs(centre):
        raise InputError(f"The covariate is constant, at {centre:g} in every block. Use another.")
    peak, origin, unit = _search(values, (z - centre) / width)
    null, _, null_unit = _search(values)
    ratio = max(2 * (peak.value - null.value + m * math.log(null_unit / unit)), 0)
    _, log_scale, location, rise = peak.point.tolist()
    slope, weight = unit * rise / width, 1 - LOST_BLOCKS / m
    notes = maxima.notes + shape_notes(peak)
    residuals = maxima.disjoint - slope * at
    rho = float(serial_correlation(standard_ranks(residuals), count_neighbours(residuals)))
    if rho * math.sqrt(m) > 2:
        weight *= max(1 - rho, 0.1) / (1 + rho)
        notes += (f"Successive residuals correlate ({rho:.2f}), so the p-value is only rough.",)
    xi = float(shape_at(peak.point))
    mu, sigma = origin + unit * location, unit * math.exp(log_scale)
    span, pvalue = (float(z.min()), float(z.max())), math.erfc(math.sqrt(weight * ratio / 2))
    peak, maxima = peak._replace(worth=weight), replace(maxima, notes=notes)
    return TrendFit(slope, xi, mu, sigma, centre, span, ratio, pvalue, peak, unit, _maxima=maxima)


def _search(values: Floats, z: Floats | None = None) -> tuple[Peak, float, float]:
    """The peak, with or without a centred covariate z, and the origin and unit of the search."""
    rise, rest = 0.0, values
    if z is not None:
        rise = np.median(values[z > 0]) - np.median(values[z <= 0])
        rise /= z[z > 0].mean() - z[z <= 0].mean()
        rest = values - rise * z
    low, origin, high = np.quantile(rest, [0, 0.4, 0.8]).tolist()
    if (unit := (high - low) / 2) > 1e-9 * abs(rise):
        start = [START, 0, 0] if z is None else [START, 0, 0, rise / unit]
        if peak := find_peak(partial(_log_likelihood, (values - origin) / unit, z), start):
            return peak, origin, unit
    raise FitError("The maxima are too few, tied or on a line for a trend. Use a longer series.")


def _log_likelihood(y: Floats, z: Floats | None, points: Floats) -> Floats:
    """At points (t, log σ, μ), followed by the slope if there is a covariate."""
    xi, location = shape_at(points), points[2] + (0 if z is None else z[:, None] * points[3])
    gumbel = to_gumbel((y[:, None] - location) * np.exp(-points[1]), xi)
    return -(points[1] + (1 + xi) * gumbel + np.exp(-gumbel)).sum(axis=0)
