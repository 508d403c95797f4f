"""Files that hold several series, one row under another: pick one, and tell them apart."""

import numpy as np
import pandas as pd

from .._common import InputError, option
from . import words
from .dates import Times
from .layout import HEAD_LINES
from .options import listed, quoted
from .rows import MOST_VALUES, labels_of, matches, pieces
from .table import Column, Table


def select(table: Table) -> None:
    """Narrow the table to the rows that the option `where` asks for."""
    where: dict[Column, list[str]] = {}
    for condition in table.options.where:
        name, _, value = condition.partition("=")
        where.setdefault(table.find(name, "where"), []).append(value)
    heads, present = [], list[pd.DataFrame]()
    for frame in pieces(table, table.columns):
        present.append(frame[list(where)].drop_duplicates())
        heads.append(frame[matches(frame, where)])
        if sum(map(len, heads)) >= 100:
            break
    head, rows = pd.concat(heads)[:HEAD_LINES], pd.concat(present)
    for column, values in where.items():
        if not (found := matches(rows, {column: values})).any():
            raise InputError(
                f"No row has {listed(table.options.where)}. Give {option('where')} one of the "
                f"values of {quoted(column)}: {listed(labels_of(rows[column]).unique())}."
            )
        rows = rows[found]
    for column in table.columns:
        column.resample(list(labels_of(head[column])))
    table.where, table.start = where, int(head.index[0]) - 1
    table.notes.add(f"Only the rows with {listed(table.options.where)} were read.")


def key_columns(table: Table, free: list[Column]) -> list[Column]:
    """The columns that say which station or quantity a row belongs to, unless `where` chose."""
    first_date, labels = table.first_date(), [column for column in free if column.holds_labels()]
    # Behind the values, a symbol is a flag.
    keys = [column for column in labels if column.stem != "symbol" or column.at <= first_date + 1]
    places = [column for column in keys if column.is_called(words.STATION)]
    # A station may be renamed, so its name counts only if it has no number.
    places = [column for column in places if "name" not in column.stem] or places
    if not table.header:
        places = [column for column in keys if column.at < first_date]
    quantities = [column for column in keys if column.is_called(words.QUANTITY)]
    return [column for column in places + quantities if column not in table.where]


def first_series(keys: pd.DataFrame) -> dict[Column, str]:
    """What singles out the series of the first row. It is empty if there is no other series."""
    chosen = {}
    for name in keys:
        if len(present := [key for key in keys[name].unique() if key]) > 1:
            chosen[name] = present[0]
            keys = keys[keys[name] == present[0]]
    return chosen


def telling_apart(cells: pd.DataFrame, times: Times, values: list[Column]) -> dict[Column, str]:
    """As `first_series`, for rows that share their dates, from columns of any name."""

    def are_enough(names: list[Column]) -> bool:
        return not cells[names].set_index(times).reset_index().duplicated().any()

    is_first = ~cells.set_index(times).reset_index().duplicated().to_numpy()
    cells, times = cells[is_first], times[is_first]
    needed = [n for n in cells if n not in values and cells[n].nunique() <= len(cells) / 2]
    for name in needed[::-1]:
        if are_enough(others := [other for other in needed if other != name]):
            needed = others
    return {name: cells[name].iloc[0] for name in needed} if are_enough(needed) else {}


def choose_one(series: dict[Column, str], table: Table) -> str:
    where = [*table.options.where, *(f"{name}={value}" for name, value in series.items())]
    return f"The series differ in {listed(series)}. Choose one, as with {option('where', where)}."


def side_by_side(stations: dict[str, pd.Series]) -> pd.DataFrame:
    """A column for each station. A date has as many rows as any one station has events on it."""
    most = pd.concat([each.index.value_counts() for each in stations.values()])
    most = most.groupby(level=0).max()
    index = most.index.repeat(most.to_numpy())
    if len(index) * len(stations) > MOST_VALUES:
        raise InputError(f"Its stations need over {MOST_VALUES:,} cells, the limit. Split it.")
    values = np.full((len(stations), len(index)), np.nan)
    for row, each in zip(values, stations.values(), strict=True):
        earlier_that_day = np.arange(len(each)) - each.index.searchsorted(each.index)
        row[index.searchsorted(each.index) + earlier_that_day] = each.to_numpy()
    return pd.DataFrame(values.T, index, list(stations), copy=False)
