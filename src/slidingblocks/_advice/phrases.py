"""Levels and return periods in the reader's words and units."""

import math
from typing import Any

import numpy as np

from .._common import Floats
from .analysis import Analysis

STEPS = {"hourly": "hour", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
STEPS |= {"yearly": "year", "daily": "day", "trading days": "day", "events": "day"}
WITH_ENDS = "{} ({} to {})"


def in_users_terms(analysis: Analysis, levels: Floats) -> Floats:
    """Fitted levels in the file's sign, or for prices as a move in per cent."""
    sign = -1 if analysis.request.tail == "lower" else 1
    signed = sign * np.asarray(levels) + 0.0
    with np.errstate(over="ignore"):
        return 100 * sign * np.expm1(signed) if analysis.request.prices else signed


def figures(analysis: Analysis, row: Any) -> list[str]:
    """An estimate, the lower and the upper end of its interval, and any further levels."""
    shown = in_users_terms(analysis, row)
    shown[1:3].sort()
    # Enough digits to tell the ends apart, as for a water level far above its datum.
    width = np.ptp(shown[np.isfinite(shown)])
    digits = 3 + (max(int(math.log10(abs(shown[0]) / width)), 0) if width and shown[0] else 0)
    if analysis.request.prices:
        return [f"{number(value, digits - 1)}%" for value in shown]
    return [number(value, digits) for value in shown]


def with_interval(analysis: Analysis, row: Floats) -> str:
    return WITH_ENDS.format(*figures(analysis, row))


def amount(analysis: Analysis, level: float | str) -> str:
    """One level, or a figure that is text already, with its unit."""
    if not isinstance(level, str):
        reference = analysis.quoted_levels[-1] if analysis.quote else [level, level]
        level = figures(analysis, [level, *reference[-2:]])[0]
    unit = "" if analysis.request.prices else str(analysis.series.attrs.get("unit", ""))
    return f"{level} {'× ' * unit[:1].isdigit()}{unit}".strip()


def number(value: float, digits: int = 3) -> str:
    if math.isinf(value):
        return "unbounded"
    if 10 ** (digits - 1) - 0.5 <= abs(value) < 1e9 or value == 0:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}"


def span(analysis: Analysis, blocks: float) -> str:
    """A return period in years, or without dates in blocks. The caller adds the noun."""
    length = blocks / (analysis.per_year or 1)
    if length > 1e5:
        return "over 100,000"
    rounded = float(f"{length:.2g}")
    if length < 10 or length > 1000 or abs(rounded / length - 1) < 0.01:
        return f"{rounded:,g}"
    return f"{length:.3g}" if length < 20 else f"{length:.0f}"


def time_noun(analysis: Analysis) -> str:
    return "years" if analysis.per_year else "blocks"


def once_in(analysis: Analysis, blocks: float) -> str:
    return f"once in {span(analysis, blocks)} {time_noun(analysis)}"


def count_blocks(blocks: float) -> str:
    """Rounded down, so that 19.96 is not said to be 20."""
    return f"{math.floor(10 * blocks + 1e-6) / 10:,.1f}".removesuffix(".0")


def event(analysis: Analysis, level: float | str) -> str:
    """As in "A one-day fall of 7.7% or more", or "A 3-day total of 150 mm or more"."""
    request, timeline = analysis.request, analysis.timeline
    steps, step = request.sum or request.mean, STEPS.get(timeline.frequency or "", "step")
    length = f"{steps or 'one'}-{step}"
    if request.prices:
        move = "fall" if request.tail == "lower" else "rise"
        noun = f"{length} {'mean ' * bool(request.mean)}{move}"
    else:
        noun = f"{length} {'total' if request.sum else 'mean'}" if steps else request.direction.kind
    article = "An" if noun.startswith(("8", "11-", "18-")) else "A"
    beyond = "less" if request.direction.sign < 0 else "more"
    season = f", from {timeline.season}," if timeline.season else ""
    return f"{article} {noun} of {amount(analysis, level)} or {beyond}{season}"
