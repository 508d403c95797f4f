"""The computations behind an answer. Each runs when it is first needed, and only once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks.backtest import Backtest, run_backtest
from .._checks.dependence import dependence_of
from .._checks.models import NAMES, Fit, best_interval, fit_model
from .._common import CheckResult, Floats, InputError
from .._gev.trend import TrendFit, trend_from
from .._series.maxima import collect, maxima_to_fit
from .blocks import choose_block, plan_backtest
from .record import prepare
from .request import Request
from .zeros import set_zeros_aside

QUOTED = "bayes"
FEWEST_BLOCKS = 9.5  # ten, less the odd missing value
TRIALS_TO_JUDGE = 60  # a shorter backtest has next to no power, so it is shown but not judged


class Analysis:
    """One series under one request. Levels are on the scale that is fitted: large is extreme."""

    def __init__(self, series: pd.Series, request: Request) -> None:
        self.series, self.request = series, request
        timeline, self.single, self.changes = prepare(series, request)
        self.block, self.block_choice = choose_block(timeline, request.block_size, request.prices)
        self.maxima = maxima_to_fit(timeline, self.block, request.scheme, request.min_observed)
        self.timeline, self.per_year = self.maxima.timeline, self.maxima.blocks_per_year
        self.periods = request.periods(self.per_year)
        self.longest = max(self.periods)
        self.value = None if request.value is None else request.level_of(request.value)
        self._fitted, self.zeros = set_zeros_aside(self.maxima)
        self.has_zeros = bool(self.zeros.dry or self.zeros.empty)
        self.period, self.window = plan_backtest(self.timeline, self.maxima.block_size)
        self.is_backtest_long = self.maxima.n_blocks - (self.window or np.inf) >= TRIALS_TO_JUDGE
        self.failures: dict[str, str] = {}
        self._fits: dict[str, Fit] = {}
        self._backtests: dict[str, Backtest | None] = {}
        if not self.fit(QUOTED) and not self.all_levels:
            raise InputError(" ".join(self.failures.values()))

    def fit(self, model: str) -> Any:
        """The fit, or None with the reason in `failures`."""
        if model not in self._fits and model not in self.failures:
            try:
                self._fits[model] = fit_model(model, self._fitted, self.request.prior)
            except InputError as error:
                self.failures[model] = f"The {NAMES[model]} could not be fitted. {error}"
        return self._fits.get(model)

    @cached_property
    def all_levels(self) -> dict[str, Floats]:
        """The `levels` of each model that can give them."""
        found = {}
        for model in filter(self.fit, NAMES):
            try:
                found[model] = self.levels(model, self.periods)
            except InputError as error:
                self.failures[model] = f"The {NAMES[model]} gives no levels. {error}"
                del self._fits[model]
        return found

    @cached_property
    def quote(self) -> str | None:
        usable = self.fit(QUOTED) and self.zeros.n_blocks >= FEWEST_BLOCKS and not self.drifts
        return QUOTED if usable else None

    def levels(self, model: str, periods: Any) -> Floats:
        """A row of (estimate, low, high) for each return period."""
        fit, confidence = self.fit(model), self.request.confidence_level
        band = partial(best_interval, fit, confidence_level=confidence)
        if not self.has_zeros:
            return np.column_stack([fit.return_level(periods), *band(periods)])
        columns = fit.return_level, lambda t: band(t).low, lambda t: band(t).high
        pairs = zip(columns, self.zeros.dry_shares(confidence), strict=True)
        return np.column_stack([self.zeros.levels(level, periods, dry) for level, dry in pairs])

    @cached_property
    def quoted_levels(self) -> Floats:
        return self.levels(QUOTED, self.periods)

    @cached_property
    def predictive_levels(self) -> Floats:
        return self.zeros.levels(self.fit(QUOTED).predictive_level, self.periods, self.zeros.dry)

    @property
    def figure(self) -> Floats:
        """The quoted level at the longest return period, and the ends of its interval."""
        return self.quoted_levels[np.argmax(self.periods)]

    def rarity(self, levels: Any) -> Floats:
        """A row for each level: its return period in blocks, and the ends of the interval."""
        confidence, levels = self.request.confidence_level, np.asarray(levels)[:, None]
        fitted = self.fit(QUOTED)._chance(levels, [0.5, (1 + confidence) / 2, (1 - confidence) / 2])
        dry, is_wet = self.zeros.dry_shares(confidence)[[0, 2, 1]], not self.zeros.dry
        chances = dry + (1 - dry - self.zeros.empty) * np.where((levels < 0) | is_wet, fitted, 0)
        possible = (chances > 1e-12) & ((levels <= 0) | is_wet)
        return np.where(possible, 1 / np.maximum(chances, 1e-12), np.inf)

    def level_without(self, name: str, values: list[Any]) -> float | None:
        """The quoted level, had these dates been under "exclude" or these values "missing"."""
        dates, codes = (values, []) if name == "exclude" else ([], list(map(float, values)))
        exclude = (*self.request.exclude, *dates)
        request = replace(self.request, block_size=self.block, exclude=exclude)
        other = attempt(Analysis, self.series.mask(self.series.isin(codes)), request)
        return other.figure[0] if other and other.fit(QUOTED) else None

    @cached_property
    def drifts(self) -> bool:
        """Whether the values wander as a price does, by steps that forget the last one."""
        values = self.single.observed * self.timeline.sign
        if self.request.prices or values.size < 100 or values.min() <= 0:
            return False
        logs = np.log(values)
        steps = np.diff(logs)
        if steps.var() * values.size >= 40 * logs.var():
            return False
        signs = np.sign(steps)
        eighths = np.array([part.mean() for part in np.array_split(logs, 8)])
        return bool(np.mean(signs[1:] * signs[:-1]) < 0.35 and eighths.var() > 0.4 * logs.var())

    @cached_property
    def goodness_of_fit(self) -> CheckResult | None:
        return self.fit(QUOTED) and self.fit(QUOTED).goodness_of_fit()

    @cached_property
    def frechet_check(self) -> CheckResult | None:
        return self.fit("frechet") and self.fit("frechet").goodness_of_fit()

    @cached_property
    def dependence(self) -> Any:
        return attempt(dependence_of, self.maxima)

    @cached_property
    def trend(self) -> TrendFit | None:
        """The fitted trend, if the blocks are years and both a rank test and the fit find one."""
        check, is_yearly = self.dependence, abs((self.per_year or 0) - 1) <= 0.05
        score = abs(check.trend_correlation) * (check.n_blocks - 1) ** 0.5 if check else 0
        if score <= 1.96 or not is_yearly or self.has_zeros:
            return None
        years = attempt(collect, self.timeline, "year", "disjoint", self.request.min_observed)
        fit = years and attempt(trend_from, years)
        return fit if fit and fit.pvalue < 0.05 else None

    def backtest(self, model: str) -> Backtest | None:
        """None if the series is too short, or the model cannot be fitted."""
        if model not in self._backtests and self.window and self.fit(model) and not self.has_zeros:
            periods = [20, 40, 80] if self.is_backtest_long else [5, 10, 20]
            fit_to = partial(fit_model, model, prior=self.request.prior)
            found = attempt(run_backtest, self.maxima, fit_to, self.period, self.window, periods)
            self._backtests[model] = found and found[0]
        return self._backtests.get(model)


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """The result, or None if the data do not allow it."""
    with suppress(InputError):
        return function(*arguments)
