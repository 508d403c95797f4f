"""Tables with a column for each month, or for each day, are unfolded to a row for each date."""

import re

import numpy as np
import pandas as pd

from . import words
from .date_columns import find_dates
from .rows import unfolded
from .table import Column, Parts, Table

Runs = dict[str, list[Column]]  # columns that go under one another, by the name that they get


def unfold(table: Table, keep_months: bool) -> None:
    """Give a folded table its dates and one column of values, unless another was asked for."""
    parts = find_dates(table, None) if len(table.columns) > 12 else {}
    if set(parts) == {"year", "month"}:
        part, runs = "day", _day_columns(table, parts["month"])
    elif set(parts) == {"year", "day of year"} or set(parts) == {"year"} and not keep_months:
        part, runs = "month", _month_columns(table, parts)
    else:
        return
    asked = table.asked
    if not runs or asked is not None and words.plain(str(asked)) != words.plain([*runs][-1]):
        return
    counter = Column(0, part)
    table.fold = {counter: []} | {Column(0, name): run for name, run in runs.items()}
    table.dates = {name.removesuffix(" of year"): column for name, column in parts.items()}
    table.dates[part] = counter
    sample = unfolded(pd.DataFrame({column: column.sample for column in table.written}), table)
    table.columns = list(sample)
    for at, column in enumerate(table.columns):
        column.at = at
        column.resample(sample[column].tolist())
    table.notes.add("The columns of the months or days were read as one series.")


def _month_columns(table: Table, parts: Parts) -> Runs:
    """January to December by name, or without a header the twelve after a year and a day."""
    months = {words.MONTHS.get(words.plain(each.name)): each for each in reversed(table.columns)}
    if set(range(1, 13)) <= set(months):
        return {"value": [months[month] for month in range(1, 13)]}
    if not table.header and (day := parts.get("day of year")):
        following = table.columns[day.at + 1 :]
        if np.nanmax(pd.to_numeric(day.sample, errors="coerce")) <= 31 and len(following) == 12:
            return {"value": following}
    return {}


def _day_columns(table: Table, month: Column) -> Runs:
    """Names that count from 1 to 31, such as QFLAG1 and VALUE1, with the values last."""
    if not table.header:
        following = [column for column in table.columns[month.at + 1 :] if column.kind != "text"]
        return {"value": following} if len(following) == 31 else {}
    numbered: dict[str, dict[int, Column]] = {}
    for column in table.columns:
        if match := re.fullmatch(r"(\D*?)[ _.]?(\d+)(\D*)", column.name):
            numbered.setdefault(match[1] + match[3], {})[int(match[2])] = column
    days = list(range(1, 32))
    runs = {name: [run[d] for d in days] for name, run in numbered.items() if sorted(run) == days}
    flags = {name: run for name, run in runs.items() if words.FLAG.fullmatch(words.plain(name))}
    values = [n for n in runs if n not in flags and not words.STATION.fullmatch(words.plain(n))]
    if len(values) != 1:
        return {}
    is_named = len(values[0]) > 3  # unlike "day", "d" or nothing
    return flags | {values[0] if is_named else "value": runs[values[0]]}
