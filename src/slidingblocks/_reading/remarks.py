"""What a file says about its values: their unit, and the flags on the extremes."""

import html
import re
from typing import Any

import numpy as np
import pandas as pd

from .._common import Floats
from . import words
from .options import quoted
from .table import Column, Table

EXTREMES = 20
UNIT_IN_TEXT = re.compile(rf"(?i)(?:[(\[,:;=]|\bin )\s*(?!in \w)({words.ANY_UNIT})(?![\w/-])")
UNIT_AS_SUFFIX = re.compile(rf"(?i)[ _](?=\w\w|m$)({words.ANY_UNIT})$")
ABOUT_THE_SITE = re.compile(r"(?i)elev|alti|height|h(ö|oe)he|area|fl(ä|ae)che|lat|lon|datum|zero")


def unit_of(table: Table, column: Column) -> str | None:
    """The unit in the header, else that of a column of units, else that of the preamble."""
    name, is_alone = column.name, table.measured() == [column]
    cells = [] if table.fold else [row[column.at] for row in table.header if column.at < len(row)]
    texts = [f"({cell})" for cell in cells if cell != name] + [name]
    if suffix := UNIT_AS_SUFFIX.search(name):
        texts.append(f"({suffix[1]})")
    for other in table.columns if is_alone else table.columns[column.at + 1 :][:1]:
        if words.UNITS.fullmatch(words.plain(other.name)) and other.distinct() == 1:
            return other.sample[0] or None
    # What follows the name counts, and first in a line that starts with it.
    naming = re.compile(r"(?i)\b" + r"[\W_]+".join(column.stem.split()) + r"\b(.*)")
    mentions = filter(None, map(naming.search, map(html.unescape, table.preamble)))
    texts += [mention[1] for mention in sorted(mentions, key=re.Match.start)]
    for text in texts:
        if match := UNIT_IN_TEXT.search(text):
            return match[1]
    lines = [line for line in table.preamble if is_alone and not ABOUT_THE_SITE.search(line)]
    units = set(UNIT_IN_TEXT.findall("\n".join(lines)))
    return units.pop() if len(units) == 1 else None


def flag_columns(table: Table, free: list[Column], wanted: list[Column]) -> dict[Column, set[Any]]:
    """For each column of flags, those of the `wanted` columns that it speaks of."""
    measured, stems = {*table.measured(), *wanted}, [column.stem for column in table.columns]
    owners = {}
    for column in (column for column in free if column not in measured):
        subject = {word for word in column.stem.split() if not words.FLAG.fullmatch(word)} - {"q"}
        named = {other for other in measured if subject and subject <= set(other.stem.split())}
        is_mark = column.kind != "number" and max(map(len, column.sample)) <= 4
        if column.is_called(words.FLAG) and stems.count(column.stem) == 1:
            owners[column] = named or measured
        elif (is_mark or column.is_called(words.FLAG)) and column.at:
            owners[column] = {table.columns[column.at - 1]}
    return {column: own for column, own in owners.items() if not own.isdisjoint(wanted)}


def rare_flags(values: Floats, index: pd.Index, flags: dict[Column, Any]) -> dict[object, str]:
    """The flags that hardly any other value has, on the largest and the smallest values."""
    found: dict[object, str] = {}
    present = pd.Series(values).dropna()
    extremes = present.nlargest(EXTREMES).index.union(present.nsmallest(EXTREMES).index)
    few = max(len(present) / 100, min(len(present) / 20, 3))
    for name, column in flags.items():
        counts = column[~np.isnan(values)].value_counts()
        if len(counts[counts > 0]) > max(len(present) / 5, 5):  # free text, all of it rare
            continue
        for row, flag in zip(extremes, column[extremes], strict=True):
            if flag not in ("", "NA") and counts[flag] <= few:
                found.setdefault(index[row], f"{quoted(name)} = {quoted(flag)}")
    return found
