"""Give each row its time from the columns of dates, and deal with the rows that have none."""

import re

import numpy as np
import pandas as pd

from .._common import Floats, InputError, option
from .._series.dates import model_days
from . import dates, words
from .cells import plain_numbers
from .dates import ORDERS, Stamps, Times
from .options import counted, listed, quoted
from .rows import cells_at, text_of
from .table import Table

LONGEST_FOOTER = 30
MOST_VAGUE_DATES = 100_000
SUMMARY = re.compile(
    r"(?i)\s*((totals?|sum|summe|gesamt|mean|average|count|min(imum)?|max(imum)?)[\W\d]*|"
    r"(source|notes?|copyright)\b.*)"
)


class NotADate(InputError):
    """A row has a value, and a date that the real calendar lacks."""


def date_style(table: Table) -> str:
    """A strptime format, an epoch, "split_years", "date" for other text, or "year" for parts."""
    style = table.options.date_format or next(iter(table.dates))
    return "excel_1904" if style == "excel" and table.counts_from_1904 else style


def read_stamps(table: Table, frame: pd.DataFrame) -> Stamps:
    """The times of a piece of the table."""
    model = bool(table.calendar)
    cells = {part: text_of(frame[column]) for part, column in table.dates.items()}
    style, text = date_style(table), cells.pop(next(iter(cells)))
    if "time" in cells and style not in ("year", *dates.EPOCHS):
        if style == "date" and any("T00:00:00" in cell for cell in text[:10]):
            text = np.array([cell.removesuffix("T00:00:00") for cell in text], dtype=object)
        text = text + " " + cells.pop("time")
    numbers = {part: _part_numbers(part, column) for part, column in cells.items()}
    if style == "year":
        is_short = table.options.date_column is None and table.dates["year"].within(0, 99)
        years = dates.full_year(plain_numbers(text)) if is_short else plain_numbers(text)
        year = np.floor(years)
        if (days := numbers.get("day of year")) is not None:
            seconds = np.where((days > 0.5) & (days < 366.5), days - 1, np.nan) * 86400
            stamps = dates.stamps_of(dates.compose(year, seconds=seconds))
        else:  # a decimal year, such as 1990.042, is taken to name its month
            month = numbers.get("month", np.floor((years - year) * 12 + 0.07) + 1)
            stamps = dates.stamps_of(dates.compose(year, month, numbers.get("day", 1), model=model))
        stamps["short"][:] = is_short
    elif style in dates.EPOCHS:
        stamps = dates.stamps_of(dates.parse_count(plain_numbers(text), style))
    elif style == "split_years":
        stamps = dates.stamps_of(dates.parse_split_years(text))
    elif style == "date":
        stamps = dates.parse_text(text, model)
    else:
        stamps = dates.parse_format(text, style)
    return _with_clock(stamps, numbers, model)


def _part_numbers(part: str, cells: np.ndarray) -> Floats:
    if part == "time":  # in seconds
        times = dates.parse_text("1970-01-01 " + cells)["day"]
        return (times - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
    numbers = plain_numbers(cells)
    if part == "month" and (named := np.isnan(numbers)).any():
        months = {name: words.MONTHS.get(words.plain(name), np.nan) for name in set(cells[named])}
        numbers[named] = [months[name] for name in cells[named]]
    return numbers


def _with_clock(stamps: Stamps, numbers: dict[str, Floats], model: bool) -> Stamps:
    if "hhmm" in numbers:
        numbers = {"hour": numbers["hhmm"] // 100, "minute": numbers["hhmm"] % 100}
    units = {"hour": 3600, "minute": 60, "second": 1, "time": 1}
    if seconds := [numbers[part] * unit for part, unit in units.items() if part in numbers]:
        total = np.sum(seconds, axis=0)
        clock = np.rint(np.where((total >= 0) & (total <= 90_000), total, np.nan) * 1e6)
        for order in ORDERS:
            days = pd.DatetimeIndex(stamps[order])
            # Three days of a model share the real 28 February.
            is_shared = model and (days.month == 2) & (days.day == 28)
            stamps[order] += np.where(is_shared, np.floor(clock / 3), clock).astype("m8[us]")
    return stamps


def settle_times(table: Table, readings: dict[str, Times], has_short_years: bool) -> Times:
    """The one reading that fits the whole column."""
    by_day = readings["day"]
    if table.options.day_first is not None:
        times = by_day if table.options.day_first else readings["month"]
    elif all(np.array_equal(by_day, other, equal_nan=True) for other in readings.values()):
        times = by_day
    else:
        times = readings[_order(table, readings)]
    if has_short_years:
        # A wrong century tears the record in two, and so spreads it over most of a century.
        may_be_torn = np.nanmax(times) - np.nanmin(times) > np.timedelta64(90 * 365, "D")
        tell = table.notes.change if may_be_torn else table.notes.add
        tell("Years have two digits, and were placed in the hundred years up to this one.")
    return times


def _order(table: Table, readings: dict[str, Times]) -> str:
    by_day, by_month = readings["day"], readings["month"]
    either = f"{option('day_first', True)} or {option('day_first', False)}"
    # A spreadsheet set for another country converts days 1 to 12, swapped, and leaves the rest.
    converted = pd.DatetimeIndex(by_day[by_day == by_month])
    swappable = converted.day != converted.month
    if swappable.any() and converted.day.max() <= 12 and not (by_day < by_month).any():
        raise InputError(
            "Days 1 to 12 are written in another form than the later days, so a spreadsheet has "
            "probably swapped their day and month. Use the file as it was downloaded, or if the "
            f"dates are right, {either}."
        )
    failures = {order: np.isnat(times).sum() for order, times in readings.items()}
    fitting = [order for order in ORDERS if failures[order] == min(failures.values())]
    if fitting[:2] == ["day", "month"] and np.array_equal(by_day, by_month, equal_nan=True):
        fitting.remove("month")
    if "year" in fitting and len(fitting) > 1:  # rare, so it needs the order of the rows behind it
        steps = {order: _steps(readings[order]) for order in fitting}
        in_order = [o for o in fitting if (steps[o] >= 0).all() or (steps[o] <= 0).all()]
        fitting = in_order if "year" in in_order else fitting[:-1]
    if len(fitting) > 1:
        # Read the wrong way, a monthly series is twelve days of each January.
        steps = {order: _steps(np.unique(readings[order])) for order in fitting}
        holes = {o: steps[o].max() / np.median(steps[o]) if steps[o].size else 1 for o in fitting}
        if min(holes.values()) < 8:
            fitting = [order for order in fitting if holes[order] < 100]
    if len(fitting) > 1:
        example = _date_texts(table, np.flatnonzero(by_day != by_month)[:1])
        raise InputError(
            f"The dates do not show whether the day or the month comes first, as in "
            f"{listed(example)} on line {example.index[0]}. Use {either}."
        )
    table.notes.add(f"Dates were read with the {fitting[0]} first.")
    return fitting[0]


def _steps(times: Times) -> Floats:
    """From each time to the next, in days."""
    return np.diff(times[~np.isnat(times)]) / np.timedelta64(1, "D")


def _date_texts(table: Table, rows: np.ndarray) -> pd.Series:
    """The dates of some rows as they are written, by line."""
    cells = cells_at(table, rows, list(table.dates.values()))
    return pd.Series([" ".join(row).strip() for row in cells.to_numpy()], cells.index)


def date_vague_rows(table: Table, times: Times, has_value: np.ndarray) -> None:
    """Old peaks, which unlike a daily record lie days apart, may have only a year or a month."""
    lost = np.flatnonzero(np.isnat(times) & has_value)[:MOST_VAGUE_DATES]
    steps = np.abs(_steps(times))
    are_peaks = table.by or table.options.events or not steps.size or np.mean(steps > 1) > 0.5
    if lost.size and are_peaks:
        times[lost] = [dates.parse_vague(text) for text in _date_texts(table, lost)]
    if (vague := lost[~np.isnat(times[lost])]).size:
        table.notes.add(
            f"In {counted(vague.size, 'date')}, an unknown day was taken to be the 15th and an "
            f"unknown month to be June, first in {pd.Timestamp(times[vague[0]]).year}."
        )


def drop_undated(table: Table, times: Times, has_value: np.ndarray, lines: np.ndarray) -> None:
    """Rows without a date may go if they have no value, or are a footer such as a total."""
    is_dated = ~np.isnat(times)
    if (lost := np.flatnonzero(~is_dated & has_value)[: LONGEST_FOOTER + 1]).size:
        end = np.flatnonzero(is_dated)[-1] if is_dated.any() else np.inf
        texts = _date_texts(table, lost)
        for row, text in zip(lost, texts, strict=True):
            is_footer = row > end and not text[:1].isdigit()
            if lost.size > LONGEST_FOOTER or not (is_footer or SUMMARY.fullmatch(text)):
                raise NotADate(
                    f"Line {lines[row]} has a value, but {quoted(text)} is not a date like the "
                    f"others. Correct it, or use {option('date_format')} or "
                    f"{option('date_column')}."
                )
        what = f"{counted(lost.size, 'row')} with a value but no date, from line {lines[lost[0]]}"
        table.notes.change(f"Set aside {what} ({quoted(texts.iloc[0])}).")
    if (empty := lines[~is_dated & ~has_value]).size and not table.fold:
        what = f"{counted(empty.size, 'line')} with neither a date nor a value"
        table.notes.add(f"Set aside {what}, from line {empty[0]}.")


def model_calendar(index: pd.DatetimeIndex) -> str | None:
    """The calendar whose extra days of February come too regularly to be slips of the pen."""
    days, in_february = model_days(index)[0], index.month == 2
    if (in_february & (days == 30)).any():
        thirtieths = np.count_nonzero(days == 30)
        is_regular = 6 <= thirtieths <= 24 * np.count_nonzero(in_february & (days == 30))
        return "360_day" if is_regular and days.max() == 30 else None
    common = in_february & ~index.is_leap_year
    years, longer = (index.year[common & (days >= day)].nunique() for day in (28, 29))
    return "all_leap" if longer >= max(2, years / 2) else None
