"""Find the columns that date the rows."""

import re
from itertools import product

import numpy as np

from .._common import InputError, option
from . import dates, words
from .cells import plain_numbers
from .options import quoted
from .table import Column, Parts, Table


def find_dates(table: Table, taken: Column | None) -> Parts:
    """The columns that date the rows, if any, other than the one `taken` for the values."""
    if table.options.date_column is not None:
        return _given_dates(table, str(table.options.date_column))
    free = [column for column in table.columns if column is not taken]
    if parts := _guessed_dates(table, free):
        return _with_clock(table, parts, free)
    unread = [each for each in free if each.is_called(words.DATE)]
    unread += [each for each in free if each.is_called(words.TIME) and each.kind == "text"]
    unread += [each for each in free[:1] if re.match(r"\d+[-/]\w+[-/]\d", each.sample[0])]
    if unread:
        example = next(filter(None, unread[0].sample), "")
        raise InputError(
            f"Column {quoted(unread[0])} has dates of an unknown form, such as "
            f"{quoted(example)}. Use {option('date_format')} or {option('date_column', 'none')}."
        )
    return {}


def serial_hint(table: Table) -> str:
    """A column called "time" may as well count seconds, so serial dates are only suggested."""
    timed = [each for each in table.columns if each.stem == "time" and each.within(367, 80_000)]
    if table.dates or table.options.date_column or not timed:
        return ""
    return f" If {quoted(timed[0])} holds serial dates, use {option('date_format', 'excel')}."


def _guessed_dates(table: Table, free: list[Column]) -> Parts:
    named = [column for column in free if column.is_called(words.DATE)]
    timed = [column for column in free if column.is_called(words.TIME)]
    written = [column for column in free if column.kind == "date"]
    if table.options.date_format:
        return {"date": [*named, *written, *timed, *table.columns][0]}
    parts = _named_parts(free) if table.header else _unnamed_parts(table.columns, free)
    split = [column for column in free[:3] if _has_split_years(column)]
    if split and set(written) <= set(split) and "month" not in parts:
        return {"split_years": split[0]}
    if written and ("day" not in parts or set(written) & set(named)):
        return {"date": min(written, key=lambda column: column not in named + timed)}
    if "month" in parts or "day of year" in parts:
        return parts
    for column in (*named, *timed, *free[:3]):
        may_be = column.kind == "number" or column in named
        if may_be and (found := _numeric_dates(table, column, named=column in named)):
            return found
    return parts


def _given_dates(table: Table, wanted: str) -> Parts:
    if wanted.lower() == "none":
        return {}
    is_one_name = any(column.name == wanted for column in table.columns)
    names = [wanted] if is_one_name else wanted.split(",")
    first, *others = [table.find(name, "date_column") for name in names]
    is_free = not table.options.date_format
    if is_free and not others and _has_split_years(first):
        return {"split_years": first}
    if is_free and not others and first.kind == "number":
        return _numeric_dates(table, first, named=True) or {"date": first}
    if others and others[0].kind == "time":
        parts = ["date", "time"]
    elif not (is_free and others and first.within(1, 9999)):
        parts = ["date", "hour", "minute", "second"]
    else:
        is_no_month = others[0].within(1, 366) and not others[0].within(1, 12)
        by_day = is_no_month or others[0].is_called(words.DATE_PARTS["day of year"])
        parts = ["year", "day of year"] if by_day else ["year", "month", "day"]
        parts += ["hour", "minute", "second"]
    return dict(zip(parts, [first, *others], strict=False))


def _has_split_years(column: Column) -> bool:
    """2001-02 is a month, unless its neighbours are like 2002-03."""
    cells = np.array([*set(column.sample) - {""}], dtype=object)
    return cells.size > 1 and bool(np.mean(~np.isnat(dates.parse_split_years(cells))) > 0.7)


def _numeric_dates(table: Table, column: Column, *, named: bool) -> Parts:
    """Dates that look like numbers. The less distinctive the form, the more the name must say."""
    cells = np.array([cell for cell in column.sample if cell[:1].isdigit()], dtype=object)
    if not cells.size:
        return {}
    hinted, times = named or column.is_called(words.TIME), dates.parse_text(cells)["day"]
    plausible = (times > np.datetime64("1500")) & (times < np.datetime64("2300"))
    varied = len(set(cells)) > 1 and (len(cells[0]) >= 8 or len(set(cells)) > 11)
    if plausible.mean() >= 0.9 and (hinted or varied and plausible.all()):
        return {"date": column}
    steps = np.diff(plain_numbers(cells))
    leads = column.at == 0 and not table.header and len(table.columns) > 1
    ordered = leads and ((steps > 0).all() or (steps < 0).all())
    for part, low, high, evident in (
        ("year", 1000, 2300, named or hinted and steps.size < 400),
        ("unix", 1e8, 5e9, hinted or ordered),
        ("unix_ms", 1e11, 5e12, hinted or ordered),
        ("excel", 367, 80_000, named),
    ):
        if evident and column.within(low, high):
            return {part: column}
    return {}


def _named_parts(free: list[Column]) -> Parts:
    found: Parts = {}
    for part, column in product(("year", "month", "day", "day of year"), free):
        is_rainfall = column.stem == "mm" and not column.within(1, 12)
        if column.is_called(words.DATE_PARTS[part]) and not (is_rainfall or column.is_blank()):
            found.setdefault(part, column)
    if "day" in found and "month" not in found:
        found["day of year"] = found.pop("day")
    if "day" in found:
        found.pop("day of year", None)
    year = found.get("year")
    # Small numbers count the years of a study, unless they are abridged years.
    is_calendar_year = year and (year.stem == "yy" and "month" in found or not year.within(0, 99))
    return found if is_calendar_year else {}


def _unnamed_parts(columns: list[Column], free: list[Column]) -> Parts:
    """Year, month, day and hour in a table without a header, perhaps after a station's number."""
    year = next((each for each in free[:3] if each is not columns[-1] and _has_years(each)), None)
    if year is None:
        return {}
    found, following = {"year": year}, columns[year.at + 1 : -1]
    ranges = {"month": (1, 12), "day": (1, 31), "hour": (0, 24)}
    if following and not following[0].within(1, 12):
        ranges = {"day of year": (1, 366), "hour": (0, 24)}
    for column, (part, limits) in zip(following, ranges.items(), strict=False):
        if not (column in free and _repeats(found) and _is_whole(column, *limits)):
            break
        found[part] = column
    # After another column, a lone year that never changes is more likely a second identifier.
    return {} if year.at and len(found) == 1 and year.distinct() == 1 else found


def _has_years(column: Column) -> bool:
    """Numbers that only resemble years do not follow one another."""
    steps = np.abs(np.diff(plain_numbers(column.sample)))
    return bool(steps.size and np.mean(steps <= 1) >= 0.5 and _is_whole(column, 1500, 2300))


def _is_whole(column: Column, low: float, high: float) -> bool:
    return all(cell.isdigit() for cell in column.sample[:20]) and column.within(low, high)


def _repeats(parts: Parts) -> bool:
    keys = list(filter(all, zip(*(column.sample for column in parts.values()), strict=True)))
    return len(set(keys)) < 0.9 * len(keys)


def _with_clock(table: Table, parts: Parts, free: list[Column]) -> Parts:
    """Add the time of day, if days repeat. Otherwise it is the time of a peak or of a reading."""
    clocks = [column for column in table.columns if column.kind == "time"]
    if clocks and "%H" in (table.options.date_format or ""):
        parts["time"] = clocks[0]
    for part, column in product(("time", "hour", "minute", "second"), free):
        fits = column in clocks
        if part != "time":
            fits = column.kind == "number" and column.is_called(words.DATE_PARTS[part])
            fits &= part == "hour" or "hour" in parts
        fits &= part not in parts and column not in parts.values()
        # The zero minutes of an hourly series are a part of its dates all the same.
        if fits and (_repeats(parts) or "hour" in parts and column.distinct() == 1):
            parts["hhmm" if part == "hour" and not column.within(0, 24) else part] = column
    return parts
