"""Read the body of a table in pieces, so that memory holds numbers and not text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from .._common import InputError, option
from .cells import BLANKS, Cells
from .header import COMMENT
from .options import quoted
from .separators import TOKENS, cells_of
from .table import Column, Table

MOST_VALUES = 100_000_000
PIECE_CHARACTERS = 1 << 23
PIECE_LINES = 250_000
OPEN_QUOTE = "Line {} opens a quotation mark and does not close it. Correct it."


def pieces(
    table: Table, as_text: list[Column], as_numbers: Sequence[Column] = ()
) -> Iterator[pd.DataFrame]:
    """Frames of the columns asked for, indexed by line number.

    A column in `as_numbers` stays text unless every cell is a plain number or blank. The column
    "spill" holds whatever spilled over the width of the table.
    """
    if table.fold:
        as_text, as_numbers = table.written, ()
    as_text, columns = [*as_text, *table.where], [*table.written, "spill"]
    separator = "\t" if table.separator in TOKENS else table.separator
    names = {column: str(i) for i, column in enumerate(columns)}  # pandas needs plain ones
    for lines, numbers in _batches_of_lines(table):
        text = separator.join(names.values()) + "\n" + "".join(lines)
        try:
            frame = pd.read_csv(
                io.BytesIO(text.replace("\0", "").replace("\x1a", "").encode()),
                sep=separator,
                usecols=list({names[column] for column in (*as_text, *as_numbers, "spill")}),
                dtype={names[column]: object for column in (*as_text, "spill")},
                na_values={names[column]: BLANKS for column in as_numbers},
                keep_default_na=False,
                decimal=table.decimal,
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except pd.errors.ParserError:
            odd = next((i for i, line in enumerate(lines) if line.count('"') % 2), 0)
            raise InputError(OPEN_QUOTE.format(numbers[odd])) from None
        if len(frame) != len(lines):
            numbers = _first_lines(lines, numbers, separator, len(table.written))
        frame = frame.rename(columns=lambda name: columns[int(name)]).set_axis(numbers)
        frame = frame[matches(frame, table.where)] if table.where else frame
        if len(frame):
            yield unfolded(frame, table) if table.fold else frame


def _batches_of_lines(table: Table) -> Iterator[tuple[list[str], np.ndarray]]:
    """The lines of data with their numbers, and with tabs in place of aligning spaces."""
    stream, done = table.stream, table.start
    table.seek(done)
    line_length = max(len(table.full_line), 4)
    while lines := stream.readlines(min(PIECE_CHARACTERS, PIECE_LINES * line_length)):
        text = "\n" + "".join(lines)
        if text.count('"') % 2:  # the piece may end inside a cell of several lines
            for line in islice(iter(stream.readline, ""), 100):
                lines.append(line)
                if line.count('"') % 2:
                    break
        numbers = np.arange(done + 1, done + 1 + len(lines), dtype=np.int32)
        done += len(lines)
        gap = "\n" if len(table.written) > 1 else None  # in a single column, it is a missing value
        if any(mark in text for mark in ("#", "%", "//", "!", "```", "\n\n")):
            kept = [i for i, line in enumerate(lines) if line != gap and not COMMENT.match(line)]
            lines, numbers = [lines[i] for i in kept], numbers[kept]
        if table.separator in TOKENS:
            rows = (cells_of(line, table.separator, table.full_line) for line in lines)
            lines = ["\t".join(row) + "\n" for row in rows]
        yield lines, numbers


def unfolded(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The kept columns, the number of the month or day, and each run of columns as one."""
    length = max(map(len, table.fold.values()))
    long = frame.drop(columns=sum(table.fold.values(), [])).loc[frame.index.repeat(length)]
    counts = np.tile(np.arange(1, length + 1).astype(str), len(frame))
    for column, run in table.fold.items():
        long[column] = frame[run].to_numpy().ravel() if run else counts
    return long


def cells_at(table: Table, rows: np.ndarray, columns: list[Column]) -> pd.DataFrame:
    """Go back for the text of some rows, which few files need."""
    found, done = [], 0
    for frame in pieces(table, columns):
        found.append(frame[columns].iloc[rows[(rows >= done) & (rows < done + len(frame))] - done])
        if (done := done + len(frame)) > rows[-1]:
            break
    return pd.concat(found).fillna("").map(str.strip)


def matches(frame: pd.DataFrame, where: dict[Column, list[str]]) -> np.ndarray:
    """The rows that have, in each of these columns, one of the values given for it."""
    keep = np.ones(len(frame), bool)
    for column, values in where.items():
        if "*" not in values:
            labels, wanted = labels_of(frame[column]), set(map(_meaning, values))
            keep &= labels.isin([text for text in labels.categories if _meaning(text) in wanted])
    return keep


def _meaning(label: str) -> str:
    """A label without case, padding, or zeros that do not change a number."""
    label = " ".join(label.casefold().split())
    number = re.fullmatch(r"0*(\d+)(?:[.,](\d*?)0*)?", label)
    return f"{number[1]}.{number[2] or ''}" if number else label


def labels_of(column: pd.Series) -> pd.Categorical:
    codes, distinct = pd.factorize(text_of(column))
    return pd.Categorical([text.strip() for text in distinct])[codes]


def text_of(column: pd.Series) -> Cells:
    if pd.api.types.infer_dtype(column, skipna=False) != "string":
        column = column.astype(str)
    return column.to_numpy(dtype=object, na_value="")


def refuse_spill(frame: pd.DataFrame, is_data: np.ndarray) -> None:
    """A cell too many means that the others may have shifted, as with an unquoted 1,234.5."""
    spill = text_of(frame["spill"])
    for row in np.flatnonzero((spill != "") & is_data):
        if any(character.isdigit() for character in spill[row]) and spill[row][0] != "#":
            raise InputError(
                f"Line {frame.index[row]} has more cells than the table has columns, from "
                f"{quoted(spill[row])}. Correct the line, or use {option('separator')}."
            )


def _first_lines(lines: list[str], numbers: np.ndarray, separator: str, width: int) -> np.ndarray:
    """Where each row starts, when quoted cells run over several lines."""
    reader, starts = csv.reader(lines, delimiter=separator, skipinitialspace=True), [0]
    try:
        for row in reader:
            inner = (part for cell in row for part in cell.split("\n")[1:])
            if any(part.count(separator) >= width - 1 for part in inner):
                raise csv.Error("a stray quotation mark has swallowed whole rows")
            starts.append(reader.line_num)
    except csv.Error:
        raise InputError(OPEN_QUOTE.format(numbers[starts[-1]])) from None
    return numbers[starts[:-1]]
