"""Read the rows in one pass, and give each station one row for each time, oldest first."""

from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._common import InputError, describe_time, option
from . import remarks, stacks, times
from .dates import ORDERS, Times
from .options import Notes, counted, listed, quoted
from .rows import MOST_VALUES, cells_at, labels_of, pieces, refuse_spill, text_of
from .table import Column, Table
from .values import Numbers, decimal_mark

MOST_ROWS_COMPARED = 20_000
Facts = dict[Any, Any]  # on every row: its "line", "time", "offset", "has_value" and its labels
Station = list[Numbers]  # its columns. Most often all the rows are of one station.


def read_columns(table: Table, wanted: list[Column]) -> list[Numbers]:
    """These columns, for each value of `table.by`. A 30 February may belong to a climate model."""
    try:
        return _read_columns(table, wanted)
    except times.NotADate as error:
        refusal = InputError(str(error))  # without the traceback, which holds the rows
    table.calendar = "unknown"
    found = _read_columns(table, wanted)
    table.calendar = times.model_calendar(max((each.index for each in found), key=len))
    if table.calendar is None:
        raise refusal
    table.notes.add(f"The dates follow the {table.calendar} calendar of a climate model.")
    return found


def _read_columns(table: Table, wanted: list[Column]) -> list[Numbers]:
    free = [column for column in table.undated_columns() if column not in (*wanted, table.by)]
    keys = stacks.key_columns(table, free)
    flags = remarks.flag_columns(table, [column for column in free if column not in keys], wanted)
    table.decimal = decimal_mark(table, wanted)
    stations, facts = _read_rows(table, wanted, [*keys, *flags, *filter(None, [table.by])])
    rows_of = _rows_by_station(facts, table)
    has_value = facts["has_value"] = np.zeros(len(facts["line"]), bool)
    for name, station in stations.items():
        for each in station:
            each.finish(facts["time" if table.dates else "line"][rows_of[name]])
            has_value[rows_of[name]] |= ~np.isnan(each.values)
    if table.dates:
        times.date_vague_rows(table, facts["time"], has_value)
        times.drop_undated(table, facts["time"], has_value, facts["line"])
    clashing = np.zeros(has_value.size, bool)
    for name, station in stations.items():
        notes, rows = Notes(), rows_of.pop(name)
        kept, index = _in_order(rows, facts, notes) if table.dates else _trimmed(rows, facts, notes)
        rows = rows[kept]
        for each in station:
            each.values, each.index = each.values[kept], index
            own = {flag: facts[flag][rows] for flag in flags if each.column in flags[flag]}
            each.flags = remarks.rare_flags(each.values, index, own) if own else {}
        if not (table.options.events or index.is_monotonic_increasing and index.is_unique):
            clashing[rows] = _merge_repeats(station, facts["line"][rows], notes)
        labels = pd.DataFrame({key: facts[key][rows[has_value[rows]]] for key in keys})
        if _refuse_stacked(table, station, labels, notes, can_join=not clashing[rows].any()):
            clashing[rows] = False  # the keys have explained them
        for each in station:
            each.notes = Notes(notes | each.notes)
    found = [each for each in chain(*stations.values()) if len(each.index) or not table.by]
    if clashing.any():
        _explain_clashes(table, found, np.flatnonzero(clashing), facts["time"])
    return found


def _read_rows(table: Table, wanted: list[Column], labelled: list[Column]) -> tuple[Any, Facts]:
    """The columns of each station, and the facts on every row."""
    stations: dict[str, Station] = {}
    found: dict[Any, list[Any]] = defaultdict(list)
    as_numbers = wanted if table.dates else [table.columns[0], *wanted]
    for frame in pieces(table, [*labelled, *table.dates.values()], as_numbers):
        facts: Facts = {column: labels_of(frame[column]) for column in labelled}
        facts["line"] = frame.index.to_numpy()
        if table.dates:
            facts |= times.read_stamps(table, frame)
            is_data = ~np.all([np.isnat(facts[order]) for order in ORDERS], axis=0)
        else:
            is_data = facts["is_data"] = _without_totals(frame[table.columns[0]], table.notes)
        refuse_spill(frame, is_data)
        for name, rows in _rows_by_station(facts, table).items():
            for each in stations.setdefault(name, [Numbers(c, name, table) for c in wanted]):
                each.read(frame[each.column].iloc[rows], is_data[rows])
        for name, fact in facts.items():
            found[name].append(fact)
        if sum(map(len, found["line"])) * len(wanted) > MOST_VALUES:
            raise InputError(f"It holds over {MOST_VALUES:,} values, the limit. Split it.")
    facts = {column: pd.api.types.union_categoricals(found.pop(column)) for column in labelled}
    facts |= {name: np.concatenate(found.pop(name)) for name in list(found)}
    if table.dates:
        readings = {order: facts.pop(order) for order in ORDERS}
        facts["time"] = times.settle_times(table, readings, facts.pop("short").any())
    return stations, facts


def _rows_by_station(facts: Facts, table: Table) -> dict[Any, np.ndarray]:
    if table.by is None:
        return {"": np.arange(len(facts["line"]))}
    return pd.Series(facts[table.by]).groupby(facts[table.by], observed=True).indices


def _without_totals(first: pd.Series, notes: Notes) -> np.ndarray:
    """All undated rows but totals and remarks, as their first cells show."""
    if first.dtype.kind in "fiu":
        return np.ones(len(first), bool)
    cells = text_of(first)
    totals = [cell for cell in pd.unique(cells) if times.SUMMARY.fullmatch(cell)]
    if (is_total := np.isin(cells, totals)).any():
        line = first.index[is_total][0]
        notes.change(f"Set aside {listed(totals)} as a total or a remark, from line {line}.")
    return ~is_total


def _trimmed(rows: np.ndarray, facts: Facts, notes: Notes) -> tuple[np.ndarray, pd.Index]:
    """Which of these undated rows to keep, which is down to the last value, and their index."""
    is_data, has_value = facts["is_data"][rows], facts["has_value"][rows]
    keep = is_data & np.logical_or.accumulate((has_value & is_data)[::-1])[::-1]
    if has_value[::2].sum() > 10 and not has_value[1::2].any():
        notes.change("Every second line is blank, and was skipped, not read as missing.")
        keep[1::2] = False
    return keep, pd.RangeIndex(keep.sum())


def _in_order(rows: np.ndarray, facts: Facts, notes: Notes) -> tuple[np.ndarray, pd.Index]:
    """Which of these rows have a date, oldest first, and their index."""
    local, zones = facts["time"][rows], facts["offset"][rows]
    order = np.argsort(local, kind="stable")[: np.count_nonzero(~np.isnat(local))]
    if zones.any():
        if ((np.diff(local[order]).view(np.int64) == 0) & (np.diff(zones[order]) != 0)).any():
            first = int(zones[order[0]])
            zone = "UTC{}{:02}:{:02}".format("-" if first < 0 else "+", *divmod(abs(first), 60))
            why = "Local times repeat when the clocks go back"
            notes.change(f"{why}, so all times were put at {zone}.")
            local = local + (first - zones).astype("m8[m]")
            order = np.argsort(local, kind="stable")[: order.size]
        else:
            notes.add("UTC offsets were dropped, and the local dates and times kept.")
    if (order[1:] < order[:-1]).any():
        notes.add("The rows were sorted, oldest first.")
    return order, pd.DatetimeIndex(local[order], name="date")


def _merge_repeats(station: Station, lines: np.ndarray, notes: Notes) -> np.ndarray:
    """Leave one value a date, and return which rows are of a date that had several."""
    index = station[0].index
    is_new = np.concatenate([[True], index[1:] != index[:-1]])
    starts, merged = np.flatnonzero(is_new), index[is_new]
    clashing = np.zeros(starts.size, bool)
    for each in station:
        values = each.values
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        if (low < high).any() and not each.error:
            at = np.argmax(low < high)
            ends = [np.argmax((index == merged[at]) & (values == end[at])) for end in (low, high)]
            both = " and ".join(f"{values[i]:.12g} on line {lines[i]}" for i in sorted(ends))
            time = describe_time(merged[at])
            each.clash = f"{time} has two values of {quoted(each.column)}: {both}."
            clashing |= low < high
        each.values, each.index = low, merged
    notes.change(
        f"Dropped {counted((~is_new).sum(), 'row')} that repeated a date and gave no other "
        f"value, from {describe_time(index[~is_new][0])}."
    )
    return clashing[np.cumsum(is_new) - 1]


def _refuse_stacked(
    table: Table, station: Station, keys: pd.DataFrame, notes: Notes, can_join: bool
) -> bool:
    """Whether the keys show several series, which is an error unless the rows are events."""
    if not (series := stacks.first_series(keys)):
        return False
    differ_in = next(iter(series))
    message = f"It holds several series: {listed(keys[differ_in].unique(), 5)}. "
    message += stacks.choose_one(series, table)
    if table.options.events:
        notes.change(f"The events of all series were pooled. {message}")
        message = ""
    elif can_join:
        varying = [f"{key}=*" for key in keys if keys[key].nunique() > 1]
        message += f" To join them, use {option('where', [*table.options.where, *varying])}."
    for each in station:
        each.error, each.clash, each.differ_in = each.error or message, "", differ_in
    return True


def _explain_clashes(table: Table, found: list[Numbers], rows: np.ndarray, when: Times) -> None:
    """Complete the errors of dates with two values, from some such dates all over the file."""
    some_dates = np.unique(when[rows])[:: rows.size // MOST_ROWS_COMPARED + 1]
    rows = rows[np.isin(when[rows], some_dates)]
    cells = cells_at(table, rows, table.undated_columns())
    values = {each.column for each in found}
    measured = [column for column in values if len(values) == 1 or "." in "".join(cells[column])]
    series = stacks.telling_apart(cells, when[rows], measured)
    series = {column: value for column, value in series.items() if column is not table.by}
    remedy = stacks.choose_one(series, table) if series else "Keep one value a date."
    remedy += f" If the rows are events, use {option('events', True)}."
    for each in found:
        each.differ_in = each.differ_in or next(iter(series), None)
        if each.clash:
            each.error = f"{each.clash} {remedy}"
