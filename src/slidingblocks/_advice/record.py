"""Apply a request to the data: read it, cut it, and lay out the values to be maximised."""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common import Flags, require
from .._common.messages import DataWarning, InputError, describe_time, option
from .._reading import read_series
from .._reading.options import ReadOptions
from .._series.dates import checked_local_times, with_dates
from .._series.returns import returns_and_notes
from .._series.seasons import Season
from .._series.timeline import Timeline, lay_out
from .request import Request


def load(data: Any, request: Request) -> pd.Series:
    """The series as given. Its `attrs` say how a file was read, and what that changed."""
    if isinstance(data, str | os.PathLike):
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            series = read_series(data, request.column, **request.reader)
        changes = tuple(str(each.message) for each in caught if each.category is DataWarning)
        series.attrs |= {"changes": changes, "file": os.path.basename(data)}
        return series
    if isinstance(data, pd.DataFrame):
        names = list(data) if request.column is None else [request.column]
        if len(names) != 1 or names[0] not in data:
            raise InputError(f"Choose one of {list(data)} with {option('column')}.")
        data = data[names[0]]
    if unusable := sorted(request.reader.keys() - {"events", "missing"}):
        raise InputError(f"{option(unusable[0])} is for reading a file. Leave it out.")
    data = with_dates(data)
    values = require.values(data)
    series = pd.Series(values, getattr(data, "index", None) if hasattr(data, "attrs") else None)
    series.name, series.attrs = getattr(data, "name", None), getattr(data, "attrs", {})
    if isinstance(series.index, pd.DatetimeIndex):
        series.index = checked_local_times(series.index, may_repeat=True)
    elif series.index.dtype.kind != "i":
        series = series.reset_index(drop=True)
    elif 1700 <= series.index.min() <= series.index.max() <= 2200:
        series.index = pd.DatetimeIndex((series.index.to_numpy() - 1970).astype("M8[Y]"))
    if codes := ReadOptions.of(request.reader).missing:
        series = series.mask(series.isin(pd.to_numeric(list(codes), errors="coerce")))
    return series


def prepare(series: pd.Series, request: Request) -> tuple[Timeline, Timeline, tuple[str, ...]]:
    """What is fitted, the same before any sum or mean, and warnings. Large is extreme in both."""
    calendar, changes = series.attrs.get("calendar"), series.attrs.get("changes", ())
    x = series.copy(deep=False)
    x.attrs = {"calendar": calendar} if calendar else {}  # pandas copies them at every step
    x = between(x, request.start, request.end)
    if not isinstance(x.index, pd.DatetimeIndex) and (request.events or request.months):
        needy = option("events", True) if request.events else option("months")
        raise InputError(f"{needy} needs dates, and the series has none. Leave it out.")
    excluded = _excluded(x, request)
    given, x = x.index[excluded], x.mask(excluded) if excluded.any() else x
    if request.prices:
        x, notes = returns_and_notes(x)
        changes = (*changes, *notes)
        # A split is a jump that stays, so the move across an excluded day must go as well.
        after = x.index.searchsorted(given)
        x.iloc[after[after < x.size]] = np.nan
    single = timeline = _laid_out(x, request, request.events)
    if request.sum or request.mean:
        timeline = _laid_out(_over_steps(x, request), request, events=False)
    return timeline, single, tuple(changes)


def _laid_out(x: pd.Series, request: Request, events: bool) -> Timeline:
    season = None if request.months is None else Season.of(request.months)
    if season:
        x = x[season.holds(x.index)]
        if not x.count():
            raise InputError(f"No value lies from {season}. Give {option('months')} others.")
    timeline = lay_out(0.0 - x if request.tail == "lower" else x, events=events, season=season)
    return replace(timeline, sign=request.direction.sign)


def _over_steps(x: pd.Series, request: Request) -> pd.Series:
    """The total or mean of the last few steps. It is missing if one of them is."""
    steps, name = request.sum or request.mean or 1, "sum" if request.sum else "mean"
    if request.events:
        x = x.groupby(x.index.floor("D")).sum().asfreq("D", fill_value=0.0)
    timeline = lay_out(x)
    if np.isfinite(timeline.values).sum() < timeline.observed.size or timeline.notes:
        raise InputError(
            f"{option(name)} needs steps of one length, and these change. "
            f"Keep one part with {option('start')} and {option('end')}."
        )
    totals = pd.Series(timeline.values).rolling(steps).agg(name).to_numpy()[timeline.positions]
    x = x.dropna()
    if timeline.season:
        seasons = pd.Series(timeline.season.numbers(timeline.dates))
        totals[seasons.diff(steps - 1) != 0] = np.nan
    if np.isnan(totals).all():
        raise InputError(
            f"The series never has {steps:,} values in a row. Give {option(name)} fewer, or if a "
            f"date without a row had no event, use {option('events', True)}."
        )
    x[:] = totals
    return x


def _excluded(x: pd.Series, request: Request) -> Flags:
    excluded = np.zeros(x.size, bool)
    for label in request.exclude:
        if isinstance(x.index, pd.DatetimeIndex):
            begins, ends = _span(label, "calendar" in x.attrs)
            found = (x.index.to_numpy() >= begins) & (x.index.to_numpy() < ends)
        else:
            found = x.index == pd.to_numeric(str(label).replace(",", ""), errors="coerce")
        if not found.any():
            raise InputError(
                f"There is no observation at {label}. Give {option('exclude')} a date of the "
                "series, or if it has none, a position."
            )
        excluded |= found
    return excluded


def between(data: Any, start: Any, end: Any) -> Any:
    """Cut a Series or a table to the dates given, both included."""
    if start is None and end is None:
        return data
    if not isinstance(data.index, pd.DatetimeIndex):
        raise InputError("The series has no dates, so it has no start or end. Leave them out.")
    times, kept = data.index.to_numpy(), np.ones(len(data), bool)
    if start is not None:
        kept &= times >= _span(start, "calendar" in data.attrs)[0]
    if end is not None:
        kept &= times < _span(end, "calendar" in data.attrs)[1]
    if not kept.any():
        first, last = map(describe_time, data.index[[0, -1]])
        raise InputError(
            f"No value lies between {start or first} and {end or last}. "
            f"Choose dates within the series, which runs from {first} to {last}."
        )
    return data[kept]


def _span(date: Any, is_model: bool) -> tuple[np.datetime64, np.datetime64]:
    """Where the year, month, day or minute that `date` names begins, and where the next does."""
    text = describe_time(date)
    if is_model and (late := re.fullmatch(r"(\d{4})-02-(28|29|30)", text)):
        third = np.timedelta64(8, "h")
        begins = np.datetime64(f"{late[1]}-02-28") + (int(late[2]) - 28) * third
        return begins, begins + third
    if re.fullmatch(r"\d{4}(-\d\d){0,2}([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", text):
        with suppress(ValueError):
            begins = np.datetime64(text)
            unit: Any = np.datetime_data(begins.dtype)[0]
            return begins, begins + np.timedelta64(1, unit)
    raise InputError(f"{text!r} is not a date. Write it as 2016, 2016-12 or 2016-12-31.")
