"""Find the dates of a series in whatever form it has them. They are used or refused.

A climate model's series has `attrs["calendar"]` set to "360_day" or "all_leap". Its dates are as
written, except that 28, 29 and 30 February share the real 28 February, eight hours each.
"""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._common.messages import InputError, analysis_option, describe_time

LOOKS_LIKE_A_DATE = re.compile(
    r"\d+[-/.]\w+[-/.]\d|\d{4}[-/ ]?[QM]\d|^\d{4}[-/]\d|^\d\d?/\d{4}|^(1[5-9]|2[0-2])\d\d(\d{4})?$"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d",
    re.IGNORECASE,
)
MODEL_CALENDARS = {"360_day": "360_day", "all_leap": "all_leap", "366_day": "all_leap"}
DAY_SECONDS = 86_400


def with_dates(x: Any) -> Any:
    """`x` as a Series with a DatetimeIndex if it has dates, and otherwise as it is."""
    if hasattr(x, "coords") and getattr(x, "ndim", 0) == 1:
        x = _from_xarray(x)
    if not isinstance(x, pd.Series) or isinstance(x.index, pd.DatetimeIndex) or x.empty:
        return x
    index = x.index
    if isinstance(index, pd.MultiIndex):
        if any(with_dates(pd.Series(0.0, level)).index.dtype.kind == "M" for level in index.levels):
            raise InputError("The dates are one of several index levels. Make them the only one.")
        return x
    if isinstance(index, pd.PeriodIndex):
        return x.set_axis(index.to_timestamp())
    if index.inferred_type in ("date", "datetime", "datetime64"):
        return x.set_axis(pd.DatetimeIndex([pd.Timestamp(t).tz_localize(None) for t in index]))
    if hasattr(index[0], "calendar"):
        return _from_cftime(x)
    packed = index.dtype.kind == "i" and 1500_01_01 <= index.min() <= index.max() <= 2299_12_31
    if not (packed or isinstance(index[0], str) and LOOKS_LIKE_A_DATE.search(index[0])):
        return x
    with suppress(ValueError):
        return x.set_axis(pd.to_datetime(index.astype(str), format="ISO8601"))
    raise InputError(
        f"The index holds dates such as {index[0]!r}, in a form that could be misread. Convert it "
        "with pd.to_datetime, giving the format, and sort it. If these are not dates, pass "
        "x.to_numpy()."
    )


def _from_xarray(array: Any) -> pd.Series:
    series = array.to_series()
    for coordinate in array.coords.values():
        if coordinate.ndim == 1 and coordinate.dtype.kind == "M":
            series.index = pd.DatetimeIndex(coordinate.values)
    if "units" in array.attrs:
        series.attrs["unit"] = str(array.attrs["units"])
    return series


def _from_cftime(x: pd.Series) -> pd.Series:
    parts = [(t.year, t.month, t.day, 3600 * t.hour + 60 * t.minute + t.second) for t in x.index]
    year, month, day, seconds = np.array(parts, dtype=np.int64).T
    x, calendar = x.copy(deep=False), MODEL_CALENDARS.get(x.index[0].calendar)
    if calendar:
        day, seconds = squeeze_february(month, day, seconds)
        x.attrs = x.attrs | {"calendar": calendar}
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    offsets = np.rint(1e6 * (DAY_SECONDS * (day - 1) + seconds)).astype("m8[us]")
    return x.set_axis(pd.DatetimeIndex(months + offsets))


def checked_local_times(dates: pd.DatetimeIndex, may_repeat: bool) -> pd.DatetimeIndex:
    """The dates without a time zone, in microseconds, refused if they are out of order."""
    if dates.hasnans:
        raise InputError("A value has no date (NaT). Give it one, or drop its row.")
    if dates.tz is not None:
        local, steady = dates.tz_localize(None), dates.tz_convert(None) + dates[0].utcoffset()
        # A series that runs through a change of the clocks would repeat or skip a local hour.
        at_change = np.diff(steady)[np.diff(steady) != np.diff(local)]
        all_day = (at_change < np.timedelta64(12, "h")).any() or local.hour.nunique() == 24
        dates = steady if all_day else local
    dates = dates.as_unit("us")
    steps = np.diff(dates.asi8)
    if steps.size and steps.min() < 0:
        where = describe_time(dates[np.argmax(steps < 0) + 1])
        raise InputError(f"The dates go backwards at {where}. Sort them with x.sort_index().")
    if steps.size and steps.min() == 0 and not may_repeat:
        raise InputError(
            f"The date {describe_time(dates[steps.argmin()])} occurs twice. Keep one value for "
            f"each date, or if the rows are events, use {analysis_option('events', True)}."
        )
    return dates


def squeeze_february(month: Any, day: Any, seconds: Any) -> tuple[Any, Any]:
    """The real day of the month, and the seconds into it, that stand for a model's."""
    late = (month == 2) & (day >= 28)
    squeezed = ((day - 28) * DAY_SECONDS + seconds) / 3
    return np.where(late, 28, day), np.where(late, squeezed, seconds)


def model_days(dates: pd.DatetimeIndex) -> tuple[Any, Any]:
    """Undo `squeeze_february`: the model's day of the month, and the seconds into it."""
    seconds = (dates - dates.normalize()).total_seconds().to_numpy()
    late = (dates.month == 2) & (dates.day == 28)
    days, seconds = np.divmod(np.where(late, np.rint(3 * seconds), seconds), DAY_SECONDS)
    return dates.day.to_numpy() + days.astype(int), seconds
