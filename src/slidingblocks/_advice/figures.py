"""The figures of `Answer.plot`, in the user's sign and units."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from .. import plots
from .._checks.stability import stability
from .._common import require
from .._common.messages import quiet
from .analysis import QUOTED, Analysis
from .curves import level_curve, nearby_block_sizes, outline, quantity
from .phrases import in_users_terms, time_noun

WHY_NOT = {"levels": "There is no level to quote.", "backtest": "There is no backtest."}
WHY_NOT["qq"] = "The GEV could not be fitted."


def draw(analysis: Analysis, kind: str, ax: Axes | None) -> Axes:
    require.one_of(kind, ("levels", "series", "qq", "stability", "backtest"), "kind")
    request, timeline, label = analysis.request, analysis.timeline, quantity(analysis)
    if kind == "stability":
        return _stability(analysis, ax)
    if kind == "series":
        ax, series = ax or plt.subplots()[1], outline(timeline)
        style = "." if timeline.frequency in ("events", "yearly") else "-"
        ax.plot(series.index, in_users_terms(analysis, series), style, color="0.3", lw=0.5, ms=4)
        ax.set_xlabel("observation" if timeline.dates is None else "date")
    elif kind == "levels" and analysis.quote:
        curve, confidence = level_curve(analysis), request.confidence_level
        ax = plots._draw_levels(ax, curve, "level to quote", request.scheme, confidence)
        ax.set_xlabel(f"return period ({time_noun(analysis)})")
        ax.legend(loc="upper left" if timeline.sign > 0 else "lower left")
    elif kind == "qq" and analysis.fit(QUOTED):
        ax = plots.qq(analysis.fit(QUOTED), ax)
    elif kind == "backtest" and (test := analysis.backtest(QUOTED)):
        ax = plots.backtest(test, ax)
    else:
        ax = ax or plt.subplots(figsize=(6.6, 0.6))[1]
        ax.text(0.5, 0.5, WHY_NOT[kind], ha="center", va="center")
        ax.set_axis_off()
        return ax
    # These two are on the scale that is fitted, on which lows are maxima of minus the values.
    for axis in {"qq": (ax.xaxis, ax.yaxis), "backtest": (ax.yaxis,)}.get(kind, ()):
        label = f"{request.direction.kind} (log return)" if request.prices else label
        if timeline.sign < 0:
            axis.set(major_formatter=lambda value, _: f"{0.0 - value:g}", inverted=True)
    ax.set_ylabel(label, parse_math=False)
    return ax


def _stability(analysis: Analysis, ax: Axes | None) -> Axes:
    names = ("scheme", "confidence_level", "min_observed")
    same = {name: getattr(analysis.request, name) for name in names}
    with quiet():  # the answer has warned of holes already
        table = stability(analysis.timeline, nearby_block_sizes(analysis), model="bayes", **same)
    ax = plots.stability(table, ax)
    ax.axvline(analysis.maxima.block_size, color="0.4", lw=1)
    return ax
