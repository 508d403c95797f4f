"""The figures of `Answer.plot`, in the user's sign and units."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from .. import plots
from .._checks.stability import stability
from .._common.messages import quiet
from .analysis import QUOTED, Analysis
from .curves import level_curve, nearby_block_sizes, outline, quantity
from .phrases import in_users_terms, time_noun


def _levels(analysis: Analysis, ax: Axes | None) -> Axes:
    if not analysis.quote:
        return _nothing(ax, "There is no level to quote.")
    scheme, confidence = analysis.request.scheme, analysis.request.confidence_level
    ax = plots._draw_levels(ax, level_curve(analysis), "level to quote", scheme, confidence)
    ax.set_xlabel(f"return period ({time_noun(analysis)})")
    ax.set_ylabel(quantity(analysis), parse_math=False)
    ax.legend(loc="upper left" if analysis.timeline.sign > 0 else "lower left")
    return ax


def _series(analysis: Analysis, ax: Axes | None) -> Axes:
    ax, series = ax or plt.subplots()[1], outline(analysis.timeline)
    points = analysis.timeline.frequency in ("events", "yearly")
    values = in_users_terms(analysis, series.to_numpy())
    ax.plot(series.index, values, "." if points else "-", color="0.3", lw=0.5, ms=4)
    ax.set_xlabel("observation" if analysis.timeline.dates is None else "date")
    ax.set_ylabel(quantity(analysis), parse_math=False)
    return ax


def _qq(analysis: Analysis, ax: Axes | None) -> Axes:
    if not analysis.fit(QUOTED):
        return _nothing(ax, "The GEV could not be fitted.")
    ax = plots.qq(analysis.fit(QUOTED), ax)
    return _in_own_terms(analysis, ax, [ax.xaxis, ax.yaxis])


def _stability(analysis: Analysis, ax: Axes | None) -> Axes:
    names = ("scheme", "confidence_level", "min_observed")
    same = {name: getattr(analysis.request, name) for name in names}
    with quiet():  # the answer has warned of holes already
        table = stability(analysis.timeline, nearby_block_sizes(analysis), model="bayes", **same)
    ax = plots.stability(table, ax)
    ax.axvline(analysis.maxima.block_size, color="0.4", lw=1)
    return ax


def _backtest(analysis: Analysis, ax: Axes | None) -> Axes:
    if not (test := analysis.backtest(QUOTED)):
        return _nothing(ax, "There is no backtest.")
    ax = plots.backtest(test, ax)
    return _in_own_terms(analysis, ax, [ax.yaxis])


def _in_own_terms(analysis: Analysis, ax: Axes, axes: list[Any]) -> Axes:
    """Lows are fitted as maxima of minus the values. Show the values themselves."""
    kind = analysis.request.direction.kind
    label = f"{kind} (log return)" if analysis.request.prices else quantity(analysis)
    ax.set_ylabel(label, parse_math=False)
    for axis in axes if analysis.timeline.sign < 0 else []:
        axis.set_major_formatter(lambda value, _: f"{0.0 - value:g}")
        axis.set_inverted(True)
    return ax


def _nothing(ax: Axes | None, reason: str) -> Axes:
    ax = ax or plt.subplots(figsize=(6.6, 0.6))[1]
    ax.text(0.5, 0.5, reason, ha="center", va="center")
    ax.set_axis_off()
    return ax


FIGURES = dict(levels=_levels, series=_series, qq=_qq, stability=_stability, backtest=_backtest)
