"""Write a worksheet as lines of text, and choose among the sheets or files of an archive."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time
from itertools import islice
from typing import IO, Any

from .._common import InputError, option
from . import words
from .cells import UNCALCULATED, Row
from .options import listed
from .table import Table

Heads = dict[str, list[Row]]  # the first rows of each sheet or file
MERGED_DOWN = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):\1(\d+)"')
NO_STORED_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_worksheet(file: IO[bytes], table: Table) -> io.StringIO:
    """Lines with tabs between the cells."""
    import openpyxl  # slow to load, and few files need it

    lines, table.separator = io.StringIO(), "\t"
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                heads = {sheet.title: list(islice(_rows(sheet), 200)) for sheet in visible}
                title = choose_part("sheets", book.sheetnames, heads, table.sheet, table)
                writer = csv.writer(lines, delimiter="\t", lineterminator="\n")
                writer.writerows(_mended_rows(book[title]))
                table.counts_from_1904 = book.epoch.year == 1904
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError("It is a damaged workbook. Save it again as xlsx or CSV.") from error
    return lines


def choose_part(parts: str, names: list[str], heads: Heads, wanted: object, table: Table) -> str:
    """The sheet or file that is `wanted`, or else the one whose first rows are a table."""
    if wanted is not None:
        found = [n for n in names if n.strip().casefold() == str(wanted).strip().casefold()]
        found += [name for number, name in enumerate(names, 1) if str(number) == str(wanted)]
        if not found:
            raise InputError(f"{option('sheet', wanted)} is none of the {parts}: {listed(names)}.")
        return found[0]
    sizes = {
        name: sum(any(re.match(r"\W*\d", cell) for cell in row) for row in head)
        for name, head in heads.items()
    }
    tables = [name for name, size in sizes.items() if size > max(sizes.values()) / 2]
    if table.asked is not None:
        stem = words.stem(str(table.asked))
        named = [n for n in heads if any(words.stem(c) == stem for row in heads[n] for c in row)]
        tables = [name for name in tables if name in named] or named or tables
    if len(tables) > 1:
        raise InputError(
            f"Several {parts} hold data: {listed(tables)}. Choose with {option('sheet')}."
        )
    chosen = (tables or names)[0]
    if len(names) > 1:
        table.notes.add(f"Of the {parts} {listed(names)}, {chosen!r} was read.")
    return chosen


def _mended_rows(sheet: Any) -> list[list[str]]:
    """Fill in merged labels and mark formulas without a value, which openpyxl leaves empty."""
    from openpyxl.utils import column_index_from_string

    rows = list(_rows(sheet))
    with sheet._get_source() as file:
        xml = file.read()
    for letters, line in NO_STORED_VALUE.findall(xml):
        rows[int(line) - 1][column_index_from_string(letters.decode()) - 1] = UNCALCULATED
    merged: dict[int, list[range]] = {}
    for letters, top, bottom in MERGED_DOWN.findall(xml):
        span = range(int(top) - 1, min(int(bottom), len(rows)))
        merged.setdefault(column_index_from_string(letters.decode()) - 1, []).append(span)
    for column, spans in merged.items():
        # A few merged cells are a total over several days, which must not count several times.
        if sum(map(len, spans)) > len(rows) / 2:
            for span in spans:
                for row in span:
                    rows[row][column : column + 1] = rows[span[0]][column : column + 1]
    return rows


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong size
    width = 0
    for row in sheet.iter_rows(values_only=True):
        cells = [_cell_text(cell) for cell in row]
        width = max(width, len(cells))
        yield cells + [""] * (width - len(cells))


def _cell_text(cell: object) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, float):
        # The exponent marks a true number, whichever decimal mark the text cells have.
        text = repr(cell).removesuffix(".0")
        return text + "e0" if "." in text and "e" not in text else text
    return "" if cell is None else " ".join(str(cell).split())
