"""`analyse`, and the answer that it gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import InputError, require
from .._series.screening import distinct_peaks
from . import export, sections
from .analysis import QUOTED, Analysis
from .cautions import Caution, find_cautions, minor_holes, verdict
from .record import load
from .request import Request

LARGEST = 5


class ReturnPeriod(NamedTuple):
    """How rare a value is, in blocks, with its interval. Infinite if the law cannot reach it."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, repr=False, eq=False)
class Answer:
    """The figure to quote, and what speaks against it. Made by `analyse`.

    Levels are in the data's sign and units, and for prices they are log returns.
    """

    _analysis: Analysis

    @property
    def quote(self) -> str | None:
        """The model to quote, "bayes", or None if no figure can be defended."""
        return self._analysis.quote

    @property
    def headline(self) -> str:
        """The level at the longest return period, with its interval, in plain words."""
        return sections.headline(self._analysis)

    @property
    def advice(self) -> str:
        """The verdict: whether the figure can be quoted, and if not, why and what to do."""
        return verdict(self._analysis, self._cautions)

    @property
    def table(self) -> pd.DataFrame:
        """`years`, `level`, `low`, `high` and `predictive` by return period; NaN with no quote."""
        analysis, way = self._analysis, self._analysis.request.direction
        periods = np.array(analysis.periods)
        levels = np.full((periods.size, 4), np.nan)
        if self.quote:
            predictive = way.sign * analysis.predictive_levels + 0.0
            levels = np.column_stack([way.shown(analysis.quoted_levels), predictive])
        years = periods / (analysis.per_year or np.nan)
        index = pd.Index(periods, name="return_period")
        columns = ["years", "level", "low", "high", "predictive"]
        return pd.DataFrame(np.column_stack([years, levels]), index, columns)

    @property
    def warnings(self) -> list[str]:
        """What a user should know before quoting the figure, the gravest first."""
        return [caution.warning for caution in self._cautions]

    @property
    def notes(self) -> list[str]:
        """How the data were read and modelled. Nothing here calls for action."""
        analysis = self._analysis
        notes = [*analysis.series.attrs.get("notes", ()), *minor_holes(analysis)]
        if analysis.zeros.empty:
            notes.append(f"{analysis.zeros.empty:.1%} of the blocks had no event, as allowed for.")
        if QUOTED in self.fits:
            notes.append(f"The GEV posterior's prior is {self.fits[QUOTED].prior}.")
        if (check := analysis.frechet_check) and check.pvalue < 0.05:
            notes.append(f"The Fréchet law is rejected by its test (p = {check.pvalue:.2g}).")
        return notes + [text for model, text in analysis.failures.items() if model != QUOTED]

    @property
    def fits(self) -> dict[str, Any]:
        """Those of the "bayes", "gev" and "frechet" fits that exist. For lows they fit minus x."""
        return {model: self._analysis.fit(model) for model in self._analysis.all_levels}

    @cached_property
    def largest(self) -> pd.DataFrame:
        """The five most extreme separate events: `value`, and `return_period` in blocks."""
        analysis, timeline = self._analysis, self._analysis.timeline
        peaks = distinct_peaks(timeline, analysis.maxima.block_size)[:LARGEST]
        levels = timeline.observed[peaks]
        rarity = analysis.rarity(levels) if self.quote else np.full((peaks.size, 3), np.nan)
        index = pd.Index([timeline.label(i) for i in peaks], name="when")
        values = np.column_stack([timeline.sign * levels + 0.0, rarity])
        return pd.DataFrame(values, index, ["value", "return_period", "low", "high"])

    def return_period(self, value: float | str) -> ReturnPeriod:
        """How rare `value` is. With prices it is a log return, or text such as "7.5%"."""
        if not self.quote:
            raise InputError(f"No return period can be given. {self.advice}")
        level = self._analysis.request.level_of(value)
        return ReturnPeriod(*self._analysis.rarity([level])[0].tolist())

    def section(self, name: str) -> Any:
        """A part of the report, to print or to show in a notebook.

        The names are "answer", "levels" (the same without warnings), "largest", "models",
        "schemes", "checks", "backtest", "sample" and "notes".
        """
        require.one_of(name, tuple(sections.SECTIONS), "name")
        return sections.Section([*sections.SECTIONS[name](self, self._analysis)])

    def plot(self, ax: Any = None, *, kind: str = "levels") -> Any:
        """Draw the "levels", "series", "qq", "stability" or "backtest" plot; return the axes."""
        from .figures import FIGURES  # only now is matplotlib needed

        require.one_of(kind, tuple(FIGURES), "kind")
        return FIGURES[kind](self._analysis, ax)

    def to_json(self) -> str:
        """What `slidingblocks fit --json` prints."""
        return export.as_json(self, self._analysis)

    def to_csv(self) -> str:
        """The levels of every model, as in a report's `results.csv`."""
        return export.as_csv(self, self._analysis)

    @cached_property
    def _cautions(self) -> list[Caution]:
        return find_cautions(self._analysis)

    def __repr__(self) -> str:
        return repr(self.section("answer"))

    def _repr_html_(self) -> str:
        return self.section("answer")._repr_html_()


def analyse(data: Any, **options: Any) -> Answer:
    """The return levels to quote for one series, checked and with advice.

    `data` is the path of a file, a Series, an array or a one-dimensional DataArray. The options
    are those of `slidingblocks fit` by their Python names: `column`, `prices`, `tail`,
    `block_size`, `start`, `end`, `months`, `sum`, `mean`, `events`, `exclude`, `return_periods`,
    `years`, `value`, `prior`, `scheme`, `confidence_level`, `min_observed`, and for a file those
    of `read_series`. Doubts about the data are in the answer's `warnings`, and are not raised.

    >>> from slidingblocks import datasets
    >>> answer = analyse(datasets.port_pirie(), return_periods=[100])
    >>> print(answer.headline)
    A high of 4.75 or more comes about once in 100 years. The 95% interval is 4.52 to 5.36.
    >>> round(answer.return_period(4.5).estimate)
    26
    """
    request = Request.of(options)
    return Answer(Analysis(load(data, request), request))
