"""Tell the header from the preamble above it, and make one name for each column."""

import re
from collections import Counter
from itertools import zip_longest

from . import words
from .cells import Row, kind_of, shape_of
from .separators import SPACE, SPACES, TOKENS, aligned, split
from .table import Table

# A spreadsheet error such as #N/A is a cell, not a comment.
COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//|!|```)")
RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")
REMARK = re.compile(r"[^:=,;\t]*(=|:\s)[^:]*$|\D*: +\d")  # such as "Station: Elm Bank"
MOST_HEADER_ROWS = 4


def find_header(lines: list[str], table: Table) -> dict[int, Row]:
    """The header rows by line: those just above the data that are as wide as the table."""
    separator, wanted = table.separator, table.options.header_rows
    width = len(split(table.full_line, separator))
    header: dict[int, Row] = {}
    for i in reversed(range(len(lines))):
        line, is_comment = lines[i], bool(COMMENT.match(lines[i]))
        if is_comment and (separator in TOKENS or not line.startswith("#" + separator)):
            line = line[: len(line) - len(line.lstrip())] + " " + line.lstrip(" #%/!`")
        is_blank = table.is_blank(line)
        if len(header) == (MOST_HEADER_ROWS if wanted is None else wanted) or is_blank and header:
            break
        if is_blank or RULE.fullmatch(line):
            continue
        row = _cells(line, separator, table.full_line)
        is_remark = bool(REMARK.match(line)) and (is_comment or separator in TOKENS)
        is_prose = is_remark or _is_prose(row, width, is_comment, separator, bool(header))
        if wanted is None and is_prose:
            if header or not is_comment or len(lines) - i > 2:
                break
            continue  # a comment may stand between the header and the data
        header[i] = row
    return dict(sorted(header.items()))


def _is_prose(row: Row, width: int, is_comment: bool, separator: str, below: bool) -> bool:
    """Whether a line is a title or a remark. `below` says that it has a header row below it."""
    if len(row) > width and kind_of(shape_of(row[-1])) == "date":
        return True
    if width == 1:
        return is_comment and " " in row[0] or below and row[0].count(" ") > 1
    if is_comment or separator in TOKENS:
        return len(row) != width
    if below:
        return len(row) < width or bool(row[0]) and not any(row[1:])
    return len(row) == 1


def _cells(line: str, separator: str, full_line: str) -> Row:
    row, width = split(line, separator), len(split(full_line, separator))
    if separator in TOKENS and len(row) != width:  # a name may hold a space
        with_units = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line)
        others = (split(line, SPACES), split(line, SPACE), with_units)
        row = next((other for other in others if len(other) == width), row)
    # R gives no name to its row labels, and a date and its time may share one name.
    label = r'"\d+"' if line[1:5].lower() == "date" else r'"[-\d]+"'
    has_labels = line.startswith('"') and re.match(label, full_line)
    has_clock = separator in TOKENS and re.match(r"\s*\S+ \d+:\d", full_line)
    if len(row) == width - 1 and (has_labels or has_clock):
        row = ["", *row]
    elif separator in TOKENS and len(row) != width and abs(len(line) - len(full_line)) < 8:
        row = aligned(line, separator, full_line)
    return [" ".join(cell.split()) for cell in row]


def column_names(header: list[Row], width: int) -> list[str]:
    """Take the row that reads most like names, and add the others where it is not enough."""
    columns = list(zip_longest(*header, [""] * width, fillvalue=""))
    best = max(reversed(range(len(header))), key=lambda i: _merit(header[i]), default=0)
    repeats = Counter(column[best] for column in columns)
    names: dict[str, None] = {}
    for number, column in enumerate(columns, 1):
        name = column[best]
        if not name or repeats[name] > 1:
            name = " ".join(filter(None, column))
        if number == 1:  # pandas puts the name of its index on a row of its own
            name = next((cell for cell in column if words.plain(cell) == "date"), name)
        name = name or ("value" if width == 1 else f"column {number}")
        names[f"{name} (column {number})" if name in names else name] = None
    return list(names)


def _merit(row: Row) -> float:
    cells = set(filter(None, row))
    known = (words.DATE, words.TIME, words.DATE_PARTS["year"], *words.PRICES)
    familiar = sum(any(word.fullmatch(words.stem(cell)) for word in known) for cell in cells)
    unit = re.compile(rf"(?i)[(\[].*|{words.ANY_UNIT}|hhmm|\d+[sdn]")
    return sum(not unit.fullmatch(cell) for cell in cells) + 1.5 * min(familiar, 2)
