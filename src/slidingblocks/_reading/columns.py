"""Say which column holds what, and choose the column of a series."""

import numpy as np
import pandas as pd

from .._common import InputError, option
from . import words
from .cells import UNCALCULATED, kind_of, shape_of
from .date_columns import find_dates, serial_hint
from .options import listed
from .stations import read_columns
from .table import Column, Table
from .times import date_style
from .values import Numbers

DATE_STYLES = {
    "excel": " as spreadsheet serial numbers",
    "excel_1904": " as spreadsheet serial numbers, which this workbook counts from 1904",
    "unix": " as Unix seconds, in UTC",
    "unix_ms": " as Unix milliseconds, in UTC",
    "split_years": ", and a year such as 1940-41 is dated by the 1 January inside it",
}


def assign(table: Table) -> None:
    """Find the chosen column, the dates, and the measurements: not labels, flags or row numbers."""
    table.chosen = None if table.asked is None else table.find(table.asked, "column")
    table.dates = table.dates or find_dates(table, table.chosen)
    if table.chosen in table.dates.values():
        raise InputError(f"{option('column')} and {option('date_column')} must differ.")
    if table.dates:
        style = DATE_STYLES.get(date_style(table), "")
        table.notes.add(f"The dates come from {listed(table.dates.values())}{style}.")
    else:
        undated = "No dates were read, so the rows were taken to be consecutive, oldest first."
        table.notes.add(undated + serial_hint(table))
    free = [column for column in table.undated_columns() if column.kind not in ("date", "time")]
    # A separator at the end of each line makes a column with no name and no cells.
    free = [each for each in free if any(each.sample) or each.name != f"column {each.at + 1}"]
    measured = [column for column in free if not _is_label(column, table)] or free
    table.measurements = table.columns[-1:] if table.fold else measured
    if not (table.chosen or table.measurements):
        raise InputError(f"It has dates but no values. Check {option('separator')}.")


def _is_label(column: Column, table: Table) -> bool:
    has_points = "." in "".join(column.sample)
    if column.is_called(words.LABEL):
        return column.distinct() < 20 or not has_points
    is_station_number = column.at < table.first_date() and not table.header
    if is_station_number or column.is_called(words.FLAG) and column.distinct() < 5:
        return True
    if column.kind != "number":
        return False
    parts = [words.DATE_PARTS[part] for part in ("year", "month", "day", "day of year", "hour")]
    if table.dates and not has_points and column.stem != "mm" and any(map(column.is_called, parts)):
        return True
    if not column.is_called(words.COUNTER):
        return False
    steps = pd.to_numeric(pd.Series(column.sample), errors="coerce").diff().dropna().to_numpy()
    return bool(steps.size > 2 and steps[0] and np.allclose(steps, steps[0]))


def read_one_column(table: Table) -> list[Numbers]:
    """For each station, the one column with values in the first group of columns that has any."""
    possible = [table.chosen] if table.chosen else table.measurements
    if not (candidates := [each for each in possible if each != table.by]):
        raise InputError(f"{option('by')} must name the column of stations, not that of values.")
    groups = _shortlist(table, candidates)
    wanted = list(dict.fromkeys(sum(groups, [])))  # an adjusted close is a close too
    found = read_columns(table, wanted)
    for group in groups:
        read = [each for each in found if each.column in group]
        filled = {each.column for each in read if each.is_filled() or each.error}
        if len(filled) > 1:  # a constant is no measurement
            varied = (each for each in read if each.error or pd.Series(each.values).nunique() > 1)
            filled = {each.column for each in varied} or filled
        _refuse_several(table, [column for column in group if column in filled])
        if filled:
            table.notes.add(f"The values come from column {listed(filled)}.")
            return [each for each in read if each.column in filled]
    raise InputError(f"There are no numbers in {listed(wanted)}. Choose with {option('column')}.")


def _shortlist(table: Table, candidates: list[Column]) -> list[list[Column]]:
    """Groups of columns for the one series, from the first choice to the last."""
    possible = [each for each in candidates if _has_numbers(each) or each.is_blank()] or candidates
    prices = [[each for each in possible if each.is_called(price)] for price in words.PRICES]
    groups = []
    for group in [*filter(None, prices)] or [possible]:
        groups.append(group)
        seen = [column for column in group if _has_numbers(column)]
        if len(varied := [column for column in seen if column.distinct() > 1]) > 1:
            _refuse_several(table, [each for each in group if each in varied or each not in seen])
        if seen:
            break
    return groups


def _has_numbers(column: Column) -> bool:
    cells = set(column.sample)
    return UNCALCULATED in cells or any(kind_of(shape_of(cell)) == "number" for cell in cells)


def _refuse_several(table: Table, columns: list[Column]) -> None:
    if len(columns) > 1:
        remedy = f"Choose with {option('column')}.{serial_hint(table)}"
        raise InputError(f"Several columns could be the series: {listed(columns)}. {remedy}")
