"""Guess what separates the cells of a line, and split lines at it."""

import csv
import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache

import numpy as np

from .._common import InputError, option
from .cells import Row, kind_of
from .options import ReadOptions
from .table import Table

ONE_COLUMN, SPACE, SPACES = "\x1f", " ", "  "
TOKENS = {SPACE: re.compile(r'"[^"]*"|\S+'), SPACES: re.compile(r"\S+(?: \S+)*")}
# Spaces and commas also occur inside cells, so the other marks are weightier evidence.
CANDIDATES = {
    "\t": ("tabs", 1.5),
    ";": ("semicolons", 1.2),
    "|": ("vertical bars", 1.2),
    ",": ("commas", 1.1),
    SPACES: ("two or more spaces", 1),
    SPACE: ("spaces", 1),
}


def split(line: str, separator: str) -> Row:
    if separator == SPACE and '"' not in line:
        return line.split()
    if separator in TOKENS:
        return [token.strip('"') for token in TOKENS[separator].findall(line)]
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def aligned(line: str, separator: str, full_line: str) -> Row:
    """Put each word of `line` in the column of `full_line` that it lies under.

    >>> aligned("1991         7.5", SPACE, "1990   4.0  12.5")
    ['1991', '', '7.5']
    """
    centres = _centres(full_line, separator)
    cells = [""] * centres.size
    for word in TOKENS[separator].finditer(line):
        under = np.abs(centres - sum(word.span())).argmin()
        cells[under] = f"{cells[under]} {word[0]}".strip(' "')
    return cells


@lru_cache(maxsize=1)
def _centres(line: str, separator: str) -> np.ndarray:
    return np.array([sum(cell.span()) for cell in TOKENS[separator].finditer(line)])


def cells_of(line: str, separator: str, full_line: str) -> Row:
    """Split a row. Among spaces, an empty cell shows only in where its neighbours stand."""
    cells = split(line, separator)
    if separator in TOKENS and 0 < len(cells) < len(_centres(full_line, separator)):
        placed = aligned(line, separator, full_line)
        if sum(map(bool, placed)) == len(cells):
            return placed
    return cells


def guess_separator(shapes: list[str], table: Table) -> str:
    """The separator that leaves the most digits inside well-formed numbers and dates."""
    scores = {mark: _score(shapes, mark) for mark in CANDIDATES}
    best = max(scores, key=lambda mark: scores[mark] * CANDIDATES[mark][1])
    middle = shapes[len(shapes) // 2] if shapes else ""
    words = {mark: [*map(kind_of, split(middle, mark))].count("text") for mark in TOKENS}
    if best == SPACES and words[SPACES] == words[SPACE]:
        best = SPACE  # a long number may yet come within one space of its neighbour
    whole = _score(shapes, ONE_COLUMN)
    is_tied = 0 < scores[best] == whole
    if scores[best] < max(whole, 1) or is_tied and _is_one_column(shapes, best, table.options):
        return ONE_COLUMN
    table.notes.add(f"Columns are separated by {CANDIDATES[best][0]}.")
    return best


def _score(shapes: list[str], separator: str) -> int:
    by_width: Counter[int] = Counter()
    for shape, times in Counter(shapes).items():
        cells = split(shape, separator)
        is_split = len(cells) > 1 and not (separator in TOKENS and ";" in shape)
        if is_split or separator == ONE_COLUMN:
            digits = sum(cell.count("0") for cell in cells if kind_of(cell) != "text")
            by_width[len(cells)] += times * digits
    # A varying number of tabs is padding, which is better read as spaces.
    return max(by_width.values(), default=0) if separator == "\t" else by_width.total()


def _is_one_column(shapes: list[str], separator: str, options: ReadOptions) -> bool:
    """Whether a line such as 12,5 is one cell, when it reads equally well as two."""
    filled = [shape for shape in shapes if shape.strip()]
    first = next(i for i, shape in enumerate(filled) if kind_of(shape.strip('"')) != "text")
    cells = split(filled[first], separator)
    if separator in (options.decimal, options.thousands) or "text" in map(kind_of, cells):
        return True
    if first:
        return len(split(filled[first - 1], separator)) != len(cells)
    if separator == "," and all(cell.strip() for cell in cells):
        raise InputError(
            "The comma in each line may be a decimal mark or may separate two numbers. "
            f"Use {option('decimal', ',')} or {option('separator', ',')}."
        )
    return False
