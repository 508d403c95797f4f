"""Recognise a cell by its shape, which is its text with every digit turned into 0.

A million dates have a handful of shapes, so each pattern is tried once a shape, not once a cell.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._common import Floats, Integers
from . import words

Cells = NDArray[Any]  # of str
Row = list[str]
Kind = Literal["blank", "number", "date", "time", "text"]
BLANKS = (
    *("", ".", "..", "...", "-", "--", "---", "–", "—", "?", "*", "NA", "N/A", "n/a", "na", "n.a."),
    *("NaN", "nan", "NAN", "null", "NULL", "None", "#N/A", "<NA>", "NaT", "ND", "M", "missing"),
)
UNCALCULATED = "formula with no stored value"
_ZEROS = str.maketrans("123456789", "0" * 9)

_NUMBER = re.compile(
    rf"\s*'?(?P<bracket>\()?(?P<sign>[-+−–])?(?:(?P<currency>[a-z]{{0,2}}[$€£¥₹]|usd|eur|gbp|chf)\s?)?"
    r"(?P<late_sign>[-−–])?(?P<digits>[.,]?0(?:[0.,]|[ '’](?=000))*(?:e[-+]?0+)?)"
    rf"\s?(?P<unit>{words.UNIT})?(?(bracket)\))[*#]?\s*",
    re.IGNORECASE,
)
_WITH_POINT = r"(0*|0{1,3}(,000)+|00?(,00)+,000|0{1,3}([ '’]000)+)(\.0*)?(e[-+]?0+)?"
_WITH_COMMA = r"(0*|0{1,3}(\.000)+|0{1,3}([ '’]000)+)(,0*)?(e[-+]?0+)?|0+\.0+e[-+]?0+"

_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_CLOCK = (
    r"(?P<hour>00?)(?::(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0+))?)?|(?=\s?[ap]m))"
    r"\s?(?:(?P<half>[ap])\.?m\.?)?"
)
_PACKED_CLOCK = r"(?P<hour>00)(?:[-:]?(?P<minute>00)(?:[-:]?(?P<second>00))?)?"
_ZONE = r"\s?(?:z|utc|[a-z]{1,3}t)?\s?(?:(?P<sign>[-+])(?P<zone_hour>00):?(?P<zone_minute>00)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\.?,?\s+)?"
_DAYS = (
    r"(?P<year>0000)[-/.年년] ?(?P<month>00?)[-/.月월] ?(?P<day>00?)[.日일]?",
    r"(?P<one>00?)[-/.] ?(?P<two>00?)[-/.] ?(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|er|\.| de)?[-/ ]?{_NAME}(?: de)?[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]+(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
)
_OTHER_DATES = (
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t_]?{_PACKED_CLOCK}z?",
    rf"(?P<year>0000)[-/.](?P<month>00)[-/.](?P<day>00)[-/t_: ]{_PACKED_CLOCK}z?",
    rf"{_WEEKDAY}{_NAME} +(?P<day>00?) {_CLOCK}{_ZONE} (?P<year>0000)",
    r"(?P<year>0000)(?:[-/m年](?=0)|(?=00))(?P<month>00?)月?",
    r"(?P<month>00?)[-/](?P<year>0000)",
    rf"{_NAME}[-/ ]*(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]?{_NAME}",
    r"(?P<year>0000)[- ]?q(?P<quarter>0)",
    r"q(?P<quarter>0)[- ](?P<year>0000)",
)
_DATES = [rf"{_WEEKDAY}{day}(?:(?:[t_:]|,?\s+){_CLOCK}{_ZONE})?" for day in _DAYS]


def shape_of(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return text.translate(_ZEROS)


def by_shape(cells: Cells) -> Iterator[tuple[str, Integers, Cells]]:
    """Each shape, with the positions and the text of the cells that have it."""
    if not len(cells):
        return
    joined = "\0".join(cells)
    if not joined.isascii():  # full-width digits and no-break spaces become ordinary ones
        joined = unicodedata.normalize("NFKC", joined)
        cells = np.array(joined.split("\0"), dtype=object)
    codes, shapes = pd.factorize(np.array(joined.translate(_ZEROS).split("\0"), dtype=object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(shapes, groups, strict=True):
        yield shape, rows, cells[rows]


def plain_numbers(cells: object) -> Floats:
    """Such as the parts of a date, which have no unit or thousands mark. Other cells are NaN."""
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    if "," in "".join(distinct):
        distinct = np.array([cell.replace(",", ".") for cell in distinct], dtype=object)
    numbers = np.asarray(pd.to_numeric(distinct, errors="coerce"), dtype=float)
    return np.where(np.abs(numbers) < 1e15, numbers, np.nan)[codes]


@lru_cache(maxsize=4096)
def match_number(shape: str) -> tuple[re.Match[str] | None, str]:
    """The parts of a number, and the decimal marks under which it is one.

    >>> [match_number(shape)[1] for shape in ("$0,000.00", "0,0 mm", "0.000", "0.0.0")]
    ['.', ',', '.,', '']
    """
    match = _NUMBER.fullmatch(shape) if len(shape) < 100 else None
    if match is None:
        return None, ""
    digits = match["digits"].lower()
    grammars = {".": _WITH_POINT, ",": _WITH_COMMA}
    return match, "".join(mark for mark in grammars if re.fullmatch(grammars[mark], digits))


@lru_cache(maxsize=4096)
def match_date(shape: str) -> re.Match[str] | None:
    if "00" not in shape or len(shape) > 100:
        return None
    for pattern in (*_DATES, *_OTHER_DATES):
        match = re.fullmatch(rf"\s*{pattern}(?:\.0)?\s*", shape, re.IGNORECASE)
        if match and words.plain(match.groupdict().get("name", "may")) in words.MONTHS:
            return match
    return None


@lru_cache(maxsize=4096)
def kind_of(shape: str) -> Kind:
    shape = shape.strip()
    if "0" not in shape:
        return "blank" if shape in BLANKS else "text"
    if match_number(shape)[1]:
        return "number"
    if match_date(shape):
        return "date"
    return "time" if re.fullmatch(_CLOCK + _ZONE, shape, re.IGNORECASE) else "text"
