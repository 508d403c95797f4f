"""Turn cells into numbers: decimal marks, units, and codes for a missing value."""

import re
from collections import Counter
from itertools import chain

import numpy as np
import pandas as pd

from .._common import Floats, InputError, option
from .cells import BLANKS, UNCALCULATED, Cells, by_shape, match_number
from .codes import blank_codes
from .options import Notes, counted, listed, quoted
from .remarks import unit_of
from .rows import pieces, text_of
from .table import Column, Table

TRACES = ("t", "tr", "trace")


def decimal_mark(table: Table, wanted: list[Column]) -> str:
    """The mark that the values themselves show, or else that which the other columns show."""
    other_mark = {".": ",", ",": "."}.get(table.options.thousands or "")
    if given := table.options.decimal or other_mark:
        return given
    frames = pieces(table, wanted)
    later = (np.concatenate([pd.unique(text_of(f[column])) for column in wanted]) for f in frames)
    doubtful, hundreds = "", False
    for cells in chain([_sample(wanted)], later):
        if mark := _evident_decimal(cells):
            break
        for shape, _, texts in by_shape(cells):
            hundreds |= shape.strip() == "000"
            if match_number(shape)[1] and re.search(r"[.,]000(?!0*e)", shape):
                doubtful = doubtful or texts[0]
    else:
        others = [column for column in table.columns if column.kind == "number"]
        mark = _evident_decimal(_sample(others)) if doubtful else "."
        if not mark and ("," in doubtful or table.separator == ";" or hundreds):
            raise InputError(
                f"The mark in {quoted(doubtful)} may stand for decimals or for thousands. "
                f"Use {option('decimal', '.')} or {option('decimal', ',')}."
            )
    if mark == "," or doubtful:
        name = "comma" if mark == "," else "point"
        table.notes.add(f"The decimal mark was taken to be a {name}.")
    return mark or "."


def _sample(columns: list[Column]) -> Cells:
    return np.array([cell for column in columns for cell in column.sample], dtype=object)


def _evident_decimal(cells: Cells) -> str:
    votes: Counter[str] = Counter()
    for shape, rows, texts in by_shape(cells):
        marks = match_number(shape)[1]
        if len(marks) == 1:
            votes[marks] += len(rows)
        elif marks and (mark := re.search(r"(?<!0)0([.,])000(?!0*e)", shape)):
            votes[mark[1]] += sum(text[mark.start()] == "0" for text in texts)  # as in 0,125
    return max(+votes, key=votes.__getitem__, default="")


class Numbers:
    """One column of one station, gathered piece by piece, and what in it was not a number."""

    index: pd.Index
    error = clash = ""  # a clash is two values for one date
    differ_in: Column | None = None  # what tells series apart, if it holds several

    def __init__(self, column: Column, station: str, table: Table) -> None:
        self.column, self.table, self.options = column, table, table.options
        self.name = (station or "(blank)") if table.by else column.name
        self.parts: list[Floats] = []
        self.codes: Counter[str] = Counter()
        self.units: dict[str, str] = {}  # as written, by their lower case
        self.flags: dict[object, str] = {}
        self.notes = Notes()  # to be passed on if the column is used

    def read(self, cells: pd.Series, is_data: np.ndarray) -> None:
        """Add a piece. Outside the rows of data, text is neither a code nor an error."""
        if cells.dtype.kind in "fiu":
            values = cells.to_numpy(dtype=float, copy=True)
        else:
            values = np.full(len(cells), np.nan)
            for shape, rows, texts in by_shape(text_of(cells)):
                values[rows] = self._convert(shape, texts, cells.index[rows], is_data[rows])
        if (infinite := np.isinf(values) & is_data).any():
            self._fail(cells.index[infinite][0], "infinity")
        self.parts.append(values)

    def _convert(self, shape: str, texts: Cells, lines: pd.Index, is_data: np.ndarray) -> Floats:
        match, marks = match_number(shape)
        if match and self.table.decimal in marks:
            if is_data.any() and (unit := match["unit"] or match["currency"]):
                self.units[unit.lower()] = unit
            return _numbers(match, texts, self.table.decimal)
        values = np.full(len(texts), np.nan)
        for row in np.flatnonzero(is_data):
            text = texts[row].strip()
            if text in BLANKS or text in self.options.missing:
                continue
            if "0" in shape and text[0] != "#" or re.fullmatch(r"(?i)[-+]?(inf(inity)?|∞)", text):
                self._fail(lines[row], text)
                break
            self.codes[text] += 1
            values[row] = 0 if text.lower() in TRACES else np.nan
        return values

    def is_filled(self) -> bool:
        return not np.isnan(self.values).all()

    def unit(self) -> str | None:
        return next(iter(self.units.values()), None) or unit_of(self.table, self.column)

    def _fail(self, line: int, text: str) -> None:
        self.error = self.error or (
            f"Line {line} has {quoted(text)} in column {quoted(self.column)}, which is not a "
            f"finite number. Correct it, or use {option('missing')} or {option('decimal')}."
        )

    def finish(self, places: np.ndarray) -> None:
        """Join the pieces, blank the codes, and report. `places` are times or line numbers."""
        values = self.values = np.concatenate(self.parts)
        self.parts.clear()
        if self.table.fold and pd.Series(values[np.isnat(places)]).nunique() == 1:
            values[np.isnat(places)] = np.nan  # what fills the cell of 31 April
        remedy = "Open the workbook in a spreadsheet program and save it."
        if UNCALCULATED in self.codes and np.isnan(values).all():
            self.error = f"Column {quoted(self.column)} has formulas with no stored value. {remedy}"
        if len(self.units) > 1:
            mixes = f"Column {quoted(self.column)} mixes the units {listed(sorted(self.units))}."
            self.error = self.error or f"{mixes} Convert it to one of them."
        if self.error:
            return
        where, notes = f"In {quoted(self.column)},", self.notes
        if self.units:
            notes.add(f"{where} the unit {listed(self.units)} was dropped without rescaling.")
        if formulas := self.codes.pop(UNCALCULATED, 0):
            cells = counted(formulas, "cell")
            notes.change(f"{where} a {UNCALCULATED} was read as missing ({cells}). {remedy}")
        for is_trace, reading in ((True, "0, a trace"), (False, "missing")):
            if codes := [code for code in self.codes if (code.lower() in TRACES) == is_trace]:
                cells = counted(sum(self.codes[code] for code in codes), "cell")
                notes.change(f"{where} {listed(codes, 5)} was read as {reading} ({cells}).")
        if given := [str(c).replace(",", ".").replace("−", "-") for c in self.options.missing]:
            values[np.isin(values, pd.to_numeric(given, errors="coerce"))] = np.nan
        if self.options.sentinels:
            blank_codes(values, places, where, notes)


def _numbers(match: re.Match[str], texts: Cells, decimal: str) -> Floats:
    start, stop = match.span("digits")
    grouping = "" if "e" in match["digits"].lower() else {".": ",", ",": "."}[decimal]
    joined = "\0".join([text[start:stop] for text in texts])
    for mark in grouping + " '’":
        joined = joined.replace(mark, "")
    values = np.array(joined.replace(",", ".").split("\0"), dtype=object).astype(float)
    negative = match["bracket"] or match["late_sign"] or match["sign"] not in (None, "+")
    return -values if negative else values
