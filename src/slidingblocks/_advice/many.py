"""Analyse every column of a table, or every station of a stacked file."""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._checks.models import PARAMETERS, best_interval
from .._common import Scheme, require
from .._common.messages import DOOR, InputError, entering, option, quiet
from .._common.tasks import progress_bar, run_in_order
from .._reading import read_table
from .._series.dates import with_dates
from .._series.timeline import PER_YEAR, BlockSize
from .analysis import QUOTED, Analysis
from .answer import Answer
from .blocks import choose_block
from .cautions import minor_holes
from .record import load, prepare
from .request import Request

COLUMNS_PER_TASK = 8
ENDS = ("", "_low", "_high")
FACTS = {"units": "unit", "flags": "flags", "changes": "changes", "errors": "error"}


def fit_many(
    table: Any,
    block_size: BlockSize | None = None,
    model: str = "frechet",
    executor: Executor | None = None,
    *,
    scheme: Scheme = "sliding",
    return_periods: Sequence[float] = (100,),
    confidence_level: float = 0.95,
    min_observed: float = 0.9,
    progress: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Analyse each column of a DataFrame, array or file, and give a row for each.

    `model="auto"` gives the answer that `analyse` quotes, with `predictive_T` and its `advice`.
    "frechet", "gev" and "bayes" give that model whatever the checks say. Each parameter and each
    `level_T` comes with `_low` and `_high`. The column's warnings are under `notes`. One that
    cannot be fitted has its reason under `error`, and the others go on.

    `options` are those of `analyse`, and `by` for a stacked file. With `years`, a level is named
    like `level_50y`. An `executor` shares out the columns, and does not change the result.

    >>> rows = fit_many({"a": [1, 2, 3, 10, 20], "b": [7, 7, 7, 7, 7]}, block_size=1)
    >>> print(rows.loc["a", "alpha"].round(3), rows.loc["b", "error"])
    1.095 The series is constant: every value is 7. Check the column.
    """
    require.one_of(model, ("auto", *PARAMETERS), "model")
    by = options.pop("by", None)
    options |= {"block_size": block_size, "scheme": scheme, "min_observed": min_observed}
    options["return_periods"] = return_periods if options.get("years") is None else None
    request = Request.of(options | {"confidence_level": confidence_level})
    if block_size is not None and block_size not in PER_YEAR:
        require.positive_integer(block_size, "block_size, unless a month, quarter or year,")
    columns, facts, request = _columns(table, by, request)
    choice: list[str] = []
    if block_size is None or isinstance(table, str | os.PathLike):
        request, choice = _with_common_block(columns, request)
    work = partial(_fit_columns, model, request, DOOR.get())
    tasks = (columns[i : i + COLUMNS_PER_TASK] for i in range(0, len(columns), COLUMNS_PER_TASK))
    done = chain.from_iterable(run_in_order(work, tasks, executor))
    rows = list(progress_bar(len(columns), "series", progress, done))
    result = pd.DataFrame(rows, facts["index"], _column_names(model, request))
    texts = result.columns.intersection(["advice", "notes", "error"])
    result[texts] = result[texts].astype(object)
    result.attrs = {"notes": [*facts.get("notes", ()), *choice, request.direction.meaning]}
    result.attrs["block_sizes"] = [row.get("block_size") for row in rows]
    return result


def _columns(table: Any, by: Any, request: Request) -> tuple[list[pd.Series], Any, Request]:
    """Each column with what the reader found out about it, and the request that remains."""
    if isinstance(table, str | os.PathLike):
        with quiet():  # each row carries its own
            table = read_table(table, by, request.column, **request.reader)
        request = replace(request, reader={"events": request.events})
    elif by is not None:
        raise InputError(f"{option('by')} is for reading a file. Pass a column for each station.")
    elif hasattr(table, "coords"):
        table = (table.T if table.dims[-1] == "time" else table).to_pandas()
    frame = pd.DataFrame(table)
    if not frame.shape[1]:
        raise InputError("The table has no columns. Pass one series a column.")
    facts = getattr(table, "attrs", {}) | {"index": frame.columns}
    frame.attrs = {}  # pandas would copy them for every column
    dated = with_dates(pd.Series(0.0, frame.index))
    calendar = facts.get("calendar") or dated.attrs.get("calendar")
    columns = []
    for name, column in frame.set_axis(dated.index).items():
        own = {one: facts[kind][name] for kind, one in FACTS.items() if name in facts.get(kind, ())}
        column.attrs = own | ({"calendar": calendar} if calendar else {})
        columns.append(column)
    return columns, facts, request


def _with_common_block(columns: list[pd.Series], request: Request) -> tuple[Request, list[str]]:
    """The fullest column chooses the block, so that a return period is the same in every row."""
    errors = []
    for column in sorted(columns, key=lambda column: -column.count()):
        try:
            timeline = prepare(load(column, request), request)[0]
            block, choice = choose_block(timeline, request.block_size, request.prices)
            note = f"The block size is {timeline.for_blocks(block).block_size(block):,}. {choice}"
            return replace(request, block_size=block), [note]
        except InputError as error:
            errors.append(error)
    raise errors[0]  # what fails for every column is a fault of the options


def _labels(request: Request) -> list[str]:
    in_years = [f"{years:g}y" for years in request.years]
    return in_years or [f"{period:g}" for period in request.periods(None)]


def _column_names(model: str, request: Request) -> list[str]:
    labels = list(dict.fromkeys(_labels(request)))
    names = [*PARAMETERS.get(model, ["xi"]), *(f"level_{t}" for t in labels)]
    names = [name + end for name in names for end in ENDS]
    if model in ("auto", QUOTED):
        names += [f"predictive_{label}" for label in labels]
    if request.value is not None:
        names += [f"return_period{end}" for end in ENDS]
    return [*names, "n_observations", "n_blocks", *["advice"] * (model == "auto"), "notes", "error"]


def _fit_columns(model: str, request: Request, door: str, columns: list[pd.Series]) -> list[Any]:
    rows: list[dict[str, Any]] = []
    with entering(door):  # a worker does not inherit it
        for column in columns:
            try:
                if "error" in column.attrs:
                    raise InputError(column.attrs["error"])
                rows.append(_row(Answer(Analysis(load(column, request), request)), model))
            except InputError as error:
                rows.append({"error": str(error)})
    return rows


def _row(answer: Answer, asked: str) -> dict[str, Any]:
    analysis, request = answer._analysis, answer._analysis.request
    model, notes = QUOTED if asked == "auto" else asked, answer.warnings + minor_holes(analysis)
    row: Any = {"n_observations": analysis.timeline.observed.size, "advice": answer.advice}
    row |= {"n_blocks": analysis.zeros.n_blocks, "block_size": analysis.maxima.block_size}
    if not (fit := analysis.fit(model)) or (asked == "auto" and not answer.quote):
        error = answer.advice if asked == "auto" else analysis.failures[model]
        return row | {"notes": " ".join(notes) or None, "error": error}
    levels = analysis.quoted_levels if model == QUOTED else analysis.levels(model, analysis.periods)
    found: dict[str, Any] = {}
    for name in PARAMETERS.get(asked, ["xi"]):
        found[name] = getattr(fit, name), *best_interval(fit, name, request.confidence_level)
    for i, label in enumerate(_labels(request)):
        found[f"level_{label}"] = request.direction.shown(levels)[i]
        if model == QUOTED:
            row[f"predictive_{label}"] = request.direction.sign * analysis.predictive_levels[i]
    if request.value is not None and answer.quote:
        found["return_period"] = answer.return_period(request.value)
    for name, values in found.items():
        row |= {name + end: value for end, value in zip(ENDS, values, strict=True)}
    if np.isinf(levels).any():
        notes.append("An interval is unbounded.")
    if model == "frechet":
        notes = _on_frechet(analysis, levels) + notes
    return row | {"notes": " ".join(notes) or None}


def _on_frechet(analysis: Analysis, levels: Any) -> list[str]:
    """What `fit` would show by setting the Fréchet levels beside the quoted ones."""
    remedy, check = f"Use {option('model', 'auto')}.", analysis.frechet_check
    if check and check.pvalue < 0.05:
        return [f"The Fréchet law is rejected (p = {check.pvalue:.2g}); do not quote it. {remedy}"]
    if analysis.quote and (levels[:, 0] > analysis.quoted_levels[:, 2]).any():
        return [f"The Fréchet level lies above the interval that `fit` quotes. {remedy}"]
    return []
