"""A table that is open for reading, and what its first rows show of each column."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import TextIO

import numpy as np

from .._common import InputError, option
from . import words
from .cells import BLANKS, Kind, Row, kind_of, plain_numbers, shape_of
from .options import Notes, ReadOptions, listed, quoted


@dataclass(eq=False, repr=False)
class Column:
    """It labels its cells in each piece of the table, and is its name in a message."""

    at: int
    name: str
    sample: Row = field(default_factory=list)  # its first cells
    kind: Kind = "blank"

    def __repr__(self) -> str:
        return self.name

    @cached_property
    def stem(self) -> str:
        return words.stem(self.name)

    def resample(self, cells: Row) -> None:
        self.sample, self.kind = cells, usual_kind([kind_of(shape_of(cell)) for cell in cells])

    def is_called(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.fullmatch(self.stem))

    def is_blank(self) -> bool:
        return all(cell in BLANKS for cell in self.sample)

    def distinct(self) -> int:
        return len(set(self.sample))

    def holds_labels(self) -> bool:
        """As opposed to a number for each row, or measurements under a name such as "river"."""
        is_measured = self.kind == "number" and ("0" in self.sample or "." in "".join(self.sample))
        return self.distinct() <= len(self.sample) / 2 and not is_measured

    def within(self, low: float, high: float) -> bool:
        numbers = plain_numbers(self.sample)
        numbers = numbers[~np.isnan(numbers)]
        return bool(numbers.size and np.mean((numbers >= low) & (numbers <= high)) >= 0.9)


def usual_kind(kinds: list[Kind]) -> Kind:
    counts = Counter(kind for kind in kinds if kind != "blank")
    return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="blank")


Parts = dict[str, Column]  # the column that plays each part of a date: "year", "time", ...


class Table:
    """Each step of the reader fills in what it learns."""

    stream: TextIO
    start: int  # lines above the first row of data
    full_line: str  # a line with every cell, which shows where aligned columns lie
    header: list[Row]
    preamble: list[str]
    written: list[Column]
    columns: list[Column]  # those that are written, until the table is unfolded
    measurements: list[Column]
    chosen: Column | None = None  # the one that was asked for
    by: Column | None = None  # names the stations
    calendar: str | None = None  # of a climate model, in which February may have 30 days
    counts_from_1904 = False
    decimal = "."

    def __init__(self, options: ReadOptions, asked: object) -> None:
        self.options, self.asked, self.notes = options, asked, Notes()
        self.separator, self.sheet = options.separator or "", options.sheet
        self.where: dict[Column, list[str]] = {}  # the values of the rows to keep
        self.fold: dict[Column, list[Column]] = {}  # the written columns that go into each new one
        self.dates: Parts = {}  # the first is "year", or says how a whole date is written

    def seek(self, line: int) -> None:
        self.stream.seek(0)
        while line and self.stream.readline():
            line -= 1

    def is_blank(self, line: str) -> bool:
        return not line.strip(self.separator + " \t")

    def undated_columns(self) -> list[Column]:
        return [column for column in self.columns if column not in self.dates.values()]

    def measured(self) -> list[Column]:
        """The columns of measurements that show numbers."""
        return [column for column in self.measurements if column.kind == "number"]

    def first_date(self) -> int:
        return min((column.at for column in self.dates.values()), default=0)

    def find(self, wanted: object, name: str) -> Column:
        """Match a name whatever its case and padding, then without its unit, then as a position."""
        for spell in (str, words.folded, words.plain):
            key = spell(str(wanted))
            if found := [column for column in self.columns if key and spell(column.name) == key]:
                break
        found = found or [column for column in self.columns if key and column.stem == key]
        found = found or [column for column in self.columns if str(column.at + 1) == str(wanted)]
        if len(found) != 1:
            problem = "Several columns match" if found else "No column is called"
            choices = listed(found or self.columns)
            raise InputError(f"{problem} {quoted(wanted)}. Give {option(name)} one of {choices}.")
        return found[0]
