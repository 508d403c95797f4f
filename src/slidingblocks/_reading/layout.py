"""Find the table in the first lines of a file: where it starts and what its columns hold."""

import re
from collections import Counter
from itertools import pairwise

from .._common import InputError, option
from .cells import Kind, Row, kind_of, shape_of
from .header import COMMENT, RULE, column_names, find_header
from .options import counted, quoted
from .separators import TOKENS, cells_of, guess_separator, split
from .table import Column, Table, usual_kind

HEAD_LINES, HEAD_CHARACTERS, LONGEST_LINE = 1000, 500_000, 1_000_000
KEY = re.compile(r"\s*[^\W\d][^\d:]*:([\s;,]|$)")


def find_layout(table: Table) -> None:
    options, lines = table.options, _head(table)
    given = None if options.skip_rows is None else options.header_rows
    data = ["" if i < (given or 0) or COMMENT.match(line) else line for i, line in enumerate(lines)]
    shapes = [shape_of(line) for line in data]
    separator = table.separator = table.separator or guess_separator(shapes, table)
    rows = [[kind_of(cell) for cell in split(shape, separator)] for shape in shapes]
    kinds = _column_kinds(rows)
    start = _first_row(rows, kinds, data, table) if given is None else given
    body = [line for line in data[start:] if not table.is_blank(line)]
    if not body:
        raise InputError(f"No rows follow the header. Check {option('header_rows')}.")
    table.start = start + (options.skip_rows or 0)
    table.full_line = _full_line(body, lines[:start], separator, len(kinds))
    header = find_header(lines[:start], table)
    above = [line for line in lines[: min(header, default=start)] if line.strip(" ,;\t")]
    table.header, table.preamble = list(header.values()), above
    if above:
        lines_above = counted(len(above), "line")
        table.notes.add(f"Set aside {lines_above} above the table, from {quoted(above[0])}.")
    if len(header) != 1:
        table.notes.add(f"The table has {counted(len(header), 'header line')}.")
    cells = [cells_of(line, separator, table.full_line) for line in body]
    table.columns = table.written = []
    for at, name in enumerate(column_names(table.header, len(split(table.full_line, separator)))):
        sample = [row[at].strip() if at < len(row) else "" for row in cells]
        table.columns.append(Column(at, name, sample, kinds[at] if at < len(kinds) else "blank"))
        if separator in TOKENS:  # a cell may have moved to the column that it stands under
            table.columns[at].resample(sample)
    unnamed = table.columns[max(map(len, table.header)) :] if header else []
    if any(column.kind == "number" for column in unnamed) and not options.header_rows:
        raise InputError(
            f"Line {max(header) + 1} names fewer columns than there are in "
            f"{quoted(table.full_line)}. Correct it, or use "
            f"{option('separator')} or {option('header_rows')}."
        )


def _head(table: Table) -> list[str]:
    lines, size = list[str](), 0
    table.seek(table.options.skip_rows or 0)
    while line := table.stream.readline(LONGEST_LINE):
        if (length := len(line)) == LONGEST_LINE:
            raise InputError(f"A line has over {length:,} characters. Give each time its own row.")
        size += length
        lines.append(line.rstrip("\n").replace("\0", "").lstrip("\ufeff"))
        if len(lines) == HEAD_LINES or size >= HEAD_CHARACTERS and len(lines) >= 20:
            break
    return _join_broken_cells(lines)


def _join_broken_cells(lines: list[str]) -> list[str]:
    """Move a row with line breaks in a quoted cell onto one line, and keep the line numbers."""
    odd = [i for i, line in enumerate(lines) if line.count('"') % 2 and not COMMENT.match(line)]
    for first, last in pairwise(odd):
        opens = lines[first].count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', lines[first])
        if opens and last - first < 10 and not re.match(r"\d+\W\d", lines[first + 1]):
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
    return lines


def _full_line(body: list[str], above: list[str], separator: str, width: int) -> str:
    """A row of the usual width, or a wider one if a header shows that the usual row has gaps."""
    by_width = {len(split(line, separator)): line for line in reversed(body)}
    if separator in TOKENS:
        named = {len(split(line, separator)) for line in above[-3:]}
        width = max([width, *named & by_width.keys()])
    return by_width.get(width) or by_width[max(by_width)]


def _column_kinds(rows: list[list[Kind]]) -> list[Kind]:
    filled = [row for row in rows if "number" in row or "date" in row]
    if not any("number" in row or len(row) > 1 for row in filled):
        if len(rows) == 1:
            raise InputError("It has one line and no rows of numbers. Download or export it again.")
        raise InputError(
            f"No rows of numbers were found in the first {counted(len(rows), 'line')}. "
            f"If there are any, use {option('separator')} or {option('skip_rows')}."
        )
    # The top of the sample may be a preamble, so the rest has the say.
    filled = filled[len(filled) // 3 :]
    widths = Counter(map(len, filled))
    width = max(width for width in widths if widths[width] >= max(widths.values()) / 2)
    return [usual_kind([row[i] for row in filled if i < len(row)]) for i in range(width)]


def _first_row(rows: list[list[Kind]], kinds: list[Kind], lines: list[str], table: Table) -> int:
    """The first typical row below the header, or an untypical row of data just above that."""
    filled = [i for i, line in enumerate(lines) if not table.is_blank(line)]
    filled = [i for i in filled if not RULE.fullmatch(lines[i])]
    typed = [i for i, kind in enumerate(kinds) if kind in ("date", "number")] or [0]
    key = kinds.index("date") if "date" in kinds else typed[0]
    padded = [(rows[i] + ["blank"] * len(kinds))[: len(kinds)] for i in filled]
    typical = [
        row[key] == kinds[key]
        and ("number" in row or "number" not in kinds)
        and sum(row[i] in (kinds[i], "blank") for i in typed) >= 0.8 * len(typed)
        for row in padded
    ]
    # A preamble of keys and values may hold short tables of its own.
    keys = [at for at, i in enumerate(filled[:100]) if KEY.match(lines[i]) and not typical[at]]
    for at in keys[2:]:
        if not any(typical[: keys[0]]) and sum(typical[:at]) < min(20, sum(typical[at:])):
            typical[:at] = [False] * at
    # A preamble may hold numbers too, but a header then parts them from the first run of rows.
    run = next((at for at in range(len(filled)) if typical[at : at + 3] == [True] * 3), 0)
    texts = [lines[i] for i in filled[:run]]
    named = [at for at in range(run) if _is_all_names(padded[at]) and texts[at] not in texts[:at]]
    at = next((at for at in range(max(named, default=0), len(filled)) if typical[at]), 0)
    while at:
        cells = split(lines[filled[at - 1]], table.separator) + [""] * len(kinds)
        if not _is_untypical_data(padded[at - 1], cells, kinds, key, top=at == 1):
            break
        at -= 1
    # pandas writes 0, 1, 2, ... as the names of unnamed columns.
    numbers = re.findall(r"[^\s,;|]+", lines[filled[0]])
    if len(kinds) > 1 and numbers == [str(i) for i in range(len(numbers))]:
        at = max(at, table.options.header_rows != 0)
    return filled[min(max(at, table.options.header_rows or 0), len(filled) - 1)]


def _is_all_names(row: list[Kind]) -> bool:
    return row.count("text") > 1 and "number" not in row and "date" not in row


def _is_untypical_data(row: list[Kind], cells: Row, kinds: list[Kind], key: int, top: bool) -> bool:
    """A row with a code or a mistyped date must be reported, not taken for a header."""
    if kinds[key] == "date":
        if row[key] == "date" and not (top and "text" in row):
            return True
        mistyped = re.match(r"\s*(\d+\W|\d{4}$)", cells[key]) or row[key] == "blank" and not top
        return bool(mistyped) and "number" in row
    if row[key] == "number":
        return len(kinds) > 1 and not top
    has_words = any(pair == ("text", "number") for pair in zip(row, kinds, strict=True))
    return row[key] == "blank" and not has_words
