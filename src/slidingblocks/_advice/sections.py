"""The parts of an answer as sentences and tables, which a terminal, a notebook and a page share."""

import html
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks.models import NAMES, PARAMETERS
from .._common import SCHEMES
from .analysis import QUOTED, Analysis, attempt
from .phrases import (
    WITH_ENDS,
    amount,
    count_blocks,
    event,
    figures,
    once_in,
    span,
    time_noun,
    with_interval,
)

if TYPE_CHECKING:
    from .answer import Answer
Part = tuple[str, str | pd.DataFrame]  # a class of the style sheet, and the content


@dataclass(repr=False, eq=False)
class Section:
    """Prints as wrapped text, and shows as HTML in which the user's text stays text."""

    parts: list[Part]

    def __repr__(self) -> str:
        return "\n\n".join(_as_text(*part) for part in self.parts)

    def _repr_html_(self) -> str:
        # The classes stop MathJax from reading a dollar sign as the start of a formula.
        shown = "".join(_as_html(*part) for part in self.parts)
        return f'<div class="answer tex2jax_ignore mathjax_ignore">{shown}</div>'


def _as_text(kind: str, content: str | pd.DataFrame) -> str:
    if isinstance(content, str):
        return textwrap.fill("Warning: " * (kind == "caution") + content, 80)
    return content.map(" {}".format).rename(columns=" {}".format).to_string(index=False)


def _as_html(kind: str, content: str | pd.DataFrame) -> str:
    if isinstance(content, str):
        form = {"headline": "<strong>{}</strong>", "caution": "<b>Warning.</b> {}"}.get(kind, "{}")
        return f'<p class="{kind}">{form.format(html.escape(content))}</p>'
    return f'<div class="table">{content.to_html(index=False, border=0, justify="left")}</div>'


def headline(analysis: Analysis) -> str:
    if not analysis.quote:
        return "This series gives no return level to quote."
    level, low, high = figures(analysis, analysis.figure)
    when = once_in(analysis, analysis.longest)
    if not analysis.per_year and analysis.maxima.block_size > 1:
        when += f" of {analysis.maxima.block_size:,} values"
    if analysis.zeros.dry and high == "0":
        return f"The low that comes {when} is 0, as the series falls to zero more often than that."
    interval = f"The {_interval(analysis)} is {low} to {amount(analysis, high)}."
    return f"{event(analysis, level)} comes about {when}. {interval}"


def _interval(analysis: Analysis) -> str:
    return f"{100 * analysis.request.confidence_level:g}% interval"


def _sample(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    timeline, attrs, blocks = analysis.timeline, analysis.series.attrs, analysis.zeros.n_blocks
    what = f"{timeline.observed.size:,} {'log returns' if analysis.request.prices else 'values'}"
    what += "" if analysis.series.name is None else f" of '{analysis.series.name}'"
    what += f" in '{attrs['file']}'" if "file" in attrs else ""
    when = "with no dates"
    if timeline.dates is not None:
        when = f"from {timeline.label(0)} to {timeline.label(-1)} ({timeline.frequency})"
    made = f"{count_blocks(blocks + 0.05 * (blocks > 20))} blocks of {analysis.maxima.block_size:,}"
    yield "", f"{what}, {when}, make {made}. {analysis.block_choice}"


def _by_period(analysis: Analysis, columns: dict[str, Any]) -> pd.DataFrame:
    periods = [f"{span(analysis, period)} {time_noun(analysis)}" for period in analysis.periods]
    return pd.DataFrame({"Once in": periods} | columns)


def _levels(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    yield "headline", answer.headline
    if analysis.quote and analysis.value is not None:
        period, low, high = (span(analysis, end) for end in analysis.rarity([analysis.value])[0])
        rarity = f"comes about once in {period} {time_noun(analysis)} ({low} to {high})."
        yield "headline", f"{event(analysis, analysis.value)} {rarity}"
    yield "verdict doubt" if answer.warnings else "verdict", answer.advice
    if analysis.quote:
        rows = np.column_stack([analysis.quoted_levels, analysis.predictive_levels])
        levels, lows, highs, predictive = zip(*(figures(analysis, r) for r in rows), strict=True)
        ends = [f"{low} to {high}" for low, high in zip(lows, highs, strict=True)]
        columns = {"Level": levels, _interval(analysis): ends, "Predictive": predictive}
        yield "", _by_period(analysis, columns)


def _answer(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    yield from _levels(answer, analysis)
    yield from (("caution", warning) for warning in answer.warnings)


def _largest(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    largest = answer.largest
    show = partial(amount, analysis) if analysis.request.prices else "{:,.6g}".format
    table = {"When": largest.index.astype(str), "Value": list(map(show, largest["value"]))}
    if analysis.quote:
        spans = largest.drop(columns="value").map(partial(span, analysis)).to_numpy()
        table[f"Return period ({time_noun(analysis)})"] = [WITH_ENDS.format(*row) for row in spans]
    yield "", "The most extreme events on record:"
    yield "", pd.DataFrame(table)


def _models(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    others = {NAMES[model]: rows for model, rows in analysis.all_levels.items() if model != QUOTED}
    if others and not analysis.drifts:
        columns = {name: [with_interval(analysis, row) for row in others[name]] for name in others}
        yield "", f"For comparison only, by maximum likelihood, with {_interval(analysis)}s:"
        yield "", _by_period(analysis, columns)


def _schemes(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    """The shape and the longest return level, from sliding and from disjoint blocks."""
    other = replace(analysis.request, scheme=SCHEMES[analysis.request.scheme == "sliding"])
    both, rows = filter(None, [analysis, attempt(Analysis, analysis.series, other)]), []
    for model, each in product(analysis.all_levels, both):
        shape = level = "no fit"
        if fit := each.fit(model):
            shape = f"{PARAMETERS[model][0]} = {getattr(fit, PARAMETERS[model][0]):.3g}"
            level = with_interval(analysis, each.levels(model, [analysis.longest])[0])
        rows.append((NAMES[model], each.request.scheme, shape, level))
    last = once_in(analysis, analysis.longest).capitalize()
    yield "", pd.DataFrame(rows, columns=["Model", "Blocks", "Shape", last])


def _checks(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    checks = {
        "The extremes follow a GEV law": analysis.goodness_of_fit,
        "Blocks are independent, with no trend": analysis.dependence,
        "The extremes follow a Fréchet law": analysis.frechet_check,
    }
    rows = [
        (name, f"{check.pvalue:.2g}", "rejected" if check.pvalue < 0.05 else "not rejected")
        if check
        else (name, "", "could not be tested")
        for name, check in checks.items()
    ]
    yield "", pd.DataFrame(rows, columns=["Assumption", "p-value", "Outcome"])


def _backtest(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    tests = {NAMES[model]: test for model in NAMES if (test := analysis.backtest(model))}
    if not tests:
        yield "", "There is no backtest: it needs 20 blocks, all of which follow one law."
        return
    rows = [
        (name, once_in(analysis, t), count, f"{test.expected[t]:.1f}", f"{test.pvalues[t]:.2g}")
        for name, test in tests.items()
        for t, count in test.exceedances.items()
    ]
    text = (
        f"For each of {max(len(t.table) for t in tests.values()):,} periods, each model was fitted "
        f"to the {analysis.window} before it, and its levels were compared with what came next."
    )
    if not analysis.is_backtest_long:
        text += " So few trials can show only a gross error, and the verdict does not use them."
    yield "", text
    yield "", pd.DataFrame(rows, columns=["Model", "Level", "Times passed", "Expected", "p-value"])


def _notes(answer: "Answer", analysis: Analysis) -> Iterator[Part]:
    return (("note", note) for note in answer.notes)


SECTIONS = dict(levels=_levels, answer=_answer, largest=_largest, models=_models, schemes=_schemes)
SECTIONS |= dict(checks=_checks, backtest=_backtest, sample=_sample, notes=_notes)
