"""An answer as JSON and CSV. These formats are versioned, and only ever gain fields."""

import json
import re
from importlib import import_module
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks.models import NAMES, PARAMETERS, best_interval
from .._common import describe_time
from .analysis import QUOTED, Analysis

if TYPE_CHECKING:
    from .answer import Answer

FORMAT_VERSION = 1


def as_json(answer: "Answer", analysis: Analysis) -> str:
    """Strict JSON: an end that the data do not bound is null."""
    request, maxima, timeline = analysis.request, analysis.maxima, analysis.timeline
    checks = {"goodness_of_fit": analysis.frechet_check}
    checks |= {"gev_goodness_of_fit": analysis.goodness_of_fit, "dependence": analysis.dependence}
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "slidingblocks_version": import_module("slidingblocks").__version__,
        "file": analysis.series.attrs.get("file"),
        "column": analysis.series.name,
        **_named(answer, "headline", "quote", "advice", "warnings"),
        "return_levels": _return_levels(analysis),
        "value": None,
        "largest": answer.largest.reset_index().to_dict("records"),
        "trend": None,
        **_named(request, "prices", "tail", "sum", "mean", "events"),
        "season": timeline.season and str(timeline.season),
        "exclude": [describe_time(label) for label in request.exclude] or None,
        "quantity": request.direction.kind,
        "meaning": request.direction.meaning,
        "unit": analysis.series.attrs.get("unit"),
        "first_date": None if timeline.dates is None else describe_time(timeline.dates[0]),
        "last_date": None if timeline.dates is None else describe_time(timeline.dates[-1]),
        "frequency": timeline.frequency,
        "n_observations": timeline.observed.size,
        "block_size": maxima.block_size,
        "block_choice": analysis.block_choice,
        "n_blocks": analysis.zeros.n_blocks,
        "blocks_per_year": maxima.blocks_per_year,
        **_named(request, "scheme", "min_observed", "confidence_level"),
        **{model: analysis.fit(model) and _parameters(analysis, model) for model in NAMES},
        "checks": {name: c and _named(c, "statistic", "pvalue") for name, c in checks.items()},
        "notes": answer.notes,
    }
    if request.value is not None and answer.quote:
        period, low, high = answer.return_period(request.value)
        record["value"] = {"value": request.value, "return_period": period, "low": low}
        record["value"] |= {"high": high, "years": period / (analysis.per_year or np.nan)}
    if trend := analysis.trend:
        sign, longest = timeline.sign, analysis.longest
        record["trend"] = dict(slope=sign * trend.slope, pvalue=trend.pvalue, return_period=longest)
        for end, at in zip(("start", "end"), trend.span, strict=True):
            record["trend"][end] = {"year": at, "level": sign * trend.return_level(longest, at)}
    # Reading it back turns each number that is not finite into None.
    loose = json.dumps(record, default=lambda v: v.item() if isinstance(v, np.generic) else str(v))
    return json.dumps(json.loads(loose, parse_constant=lambda not_finite: None), indent=2)


def as_csv(answer: "Answer", analysis: Analysis) -> str:
    """A row for each model and return period. The quoted rows carry the verdict and warnings."""
    request, entries = analysis.request, _return_levels(analysis)
    advice = " ".join([answer.advice, *answer.warnings])
    rows = [
        {"model": model, "quantity": request.direction.kind}
        | {name: entry[name] for name in ("return_period", "years")}
        | {name: entry[model][name] for name in ("level", "low", "high")}
        | {"confidence_level": request.confidence_level}
        | {"predictive": entry[model].get("predictive"), "quoted": model == answer.quote}
        | {"advice": advice if model == QUOTED else None}
        for model, entry in product(reversed(analysis.all_levels), entries)
    ]
    return spreadsheet_csv(pd.DataFrame(rows))


def spreadsheet_csv(table: pd.DataFrame) -> str:
    """CSV in which no text can run as a formula: such a cell gets a leading apostrophe."""
    risky = re.compile(r"\s*[=+\-@]")
    table = table.map(lambda c: f"'{c}" if isinstance(c, str) and risky.match(c) else c)
    return table.to_csv(index=False, lineterminator="\n")


def _named(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _return_levels(analysis: Analysis) -> list[dict[str, Any]]:
    way, per_year, entries = analysis.request.direction, analysis.per_year or np.nan, []
    for i, period in enumerate(analysis.periods):
        entry: Any = {"return_period": period, "years": period / per_year} | dict.fromkeys(NAMES)
        for model, rows in analysis.all_levels.items():
            entry[model] = dict(zip(("level", "low", "high"), way.shown(rows)[i], strict=True))
        if entry[QUOTED]:
            entry[QUOTED]["predictive"] = way.sign * analysis.predictive_levels[i] + 0.0
        entries.append(entry)
    return entries


def _parameters(analysis: Analysis, model: str) -> dict[str, Any]:
    fit, confidence = analysis.fit(model), analysis.request.confidence_level
    ends = {name: best_interval(fit, name, confidence) for name in PARAMETERS[model]}
    prior = {"prior": fit.prior} if model == QUOTED else {}
    return _named(fit, *ends) | {"intervals": ends} | prior
