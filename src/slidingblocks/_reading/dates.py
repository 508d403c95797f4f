"""Turn cells into times."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._common import InputError, option
from .._series.dates import squeeze_february
from . import words
from .cells import Cells, by_shape, match_date

Times = NDArray[np.datetime64]
Stamps = dict[str, Any]  # times under each of ORDERS, UTC "offset" in minutes, "short" years
NAT = np.datetime64("NaT", "us")
ORDERS = ("day", "month", "year")  # which comes first in 01/02/03
EPOCHS = {"unix": ("1970-01-01", 1), "unix_ms": ("1970-01-01", 1e-3)}  # and the seconds in a unit
EPOCHS |= {"excel": ("1899-12-30", 86400), "excel_1904": ("1904-01-01", 86400)}


def compose(
    year: Any, month: Any = 1, day: Any = 1, seconds: Any = 0, model: bool = False
) -> Times:
    """Times from their parts, with NaT where there is no such day. A `model` has 30 February.

    >>> compose(np.array([1660, 1661]), 2, 29).astype("datetime64[D]").tolist()
    [datetime.date(1660, 2, 29), None]
    """
    if model:
        real_day, seconds = squeeze_february(month, day, seconds)
        day = np.where(day <= 30, real_day, np.where(month == 2, 0, day))
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= np.isfinite(seconds)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).view("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64).view("m8[D]")
    valid &= days < (months + np.timedelta64(1, "M")).astype("M8[D]")
    clock = np.where(valid, np.rint(seconds * 1e6), 0).astype(np.int64).view("m8[us]")
    return np.where(valid, days + clock, NAT)


def stamps_of(times: Times, offsets: Any = 0) -> Stamps:
    """For times that can be read in only one way."""
    zones, short = np.full(times.size, offsets, np.int16), np.zeros(times.size, bool)
    return {order: times.copy() for order in ORDERS} | {"offset": zones, "short": short}


def parse_text(cells: Cells, model: bool = False) -> Stamps:
    stamps = stamps_of(np.full(len(cells), NAT))
    for shape, rows, texts in by_shape(cells):
        if match := match_date(shape):
            parts = _parts(match, texts)
            for order, times in zip(ORDERS, _readings(match, parts, model), strict=True):
                stamps[order][rows] = times
            minutes = 60 * parts.get("zone_hour", 0) + parts.get("zone_minute", 0)
            stamps["offset"][rows] = -minutes if match.groupdict().get("sign") == "-" else minutes
            stamps["short"][rows] = len(match["year"]) == 2
    return stamps


def _parts(match: re.Match[str], texts: Cells) -> dict[str, Any]:
    """The number in each named group. Cells of one shape have their digits in the same places."""
    characters = texts.astype(f"U{len(match.string)}").view(np.int32).reshape(len(texts), -1)
    parts = {}
    for name, shape in match.groupdict().items():
        if shape and shape[0] == "0":
            digits = characters[:, slice(*match.span(name))][:, :9] - ord("0")
            parts[name] = digits @ 10 ** np.arange(digits.shape[1])[::-1]
    return parts


def _readings(match: re.Match[str], parts: dict[str, Any], model: bool) -> list[Times]:
    groups, short = match.groupdict(), len(match["year"]) == 2
    hour, minute, second = (parts.get(name, 0) for name in ("hour", "minute", "second"))
    valid = (hour <= 24) & (minute < 60) & (second <= 60)
    if groups.get("half"):
        hour = hour % 12 + 12 * (groups["half"].lower() == "p")
    fraction = parts.get("fraction", 0) / 10 ** min(len(groups.get("fraction") or ""), 9)
    seconds = np.where(valid, 3600 * hour + 60 * minute + second + fraction, np.nan)
    year = full_year(parts["year"]) if short else parts["year"]
    if "one" in parts:
        one, two = parts["one"], parts["two"]
        year_first = full_year(one) if short and len(match["one"]) == 2 else 0 * one
        orders = [(year, two, one), (year, one, two), (year_first, two, parts["year"])]
        return [compose(*order, seconds, model) for order in orders]
    if "name" in groups:
        month = words.MONTHS[words.plain(groups["name"])]
    else:
        month = parts["month"] if "month" in parts else 3 * parts["quarter"] - 2
    return [compose(year, month, parts.get("day", 1), seconds, model)] * len(ORDERS)


def full_year(year: Any) -> Any:
    """The latest year with these two last digits that is not in the future."""
    return date.today().year - (date.today().year - year) % 100


def parse_count(numbers: NDArray[np.float64], style: str) -> Times:
    """Times from Unix timestamps or from a spreadsheet's serial numbers."""
    epoch, unit = EPOCHS[style]
    valid = np.abs(numbers) < 2e11 / unit
    seconds = np.where(valid, numbers, 0) * unit
    micro = np.rint(seconds) * 1e6 if unit > 1 else np.rint(seconds * 1e6)
    return np.where(valid, np.datetime64(epoch, "us") + micro.astype(np.int64).view("m8[us]"), NAT)


def parse_format(cells: Cells, pattern: str) -> Stamps:
    """Local times and UTC offsets from a strptime format."""
    text = pd.Series(cells, dtype=str).str.strip()
    try:
        utc = pd.to_datetime(text, format=pattern, errors="coerce", utc=True).dt.tz_localize(None)
    except (ValueError, re.error):
        raise InputError(f"{option('date_format', pattern)} is not a strptime format.") from None
    offsets = np.zeros(len(cells), np.int16)
    if "%z" in pattern:
        zone = text.str.extract(r".*([-+])(\d\d):?(\d\d)(?!.*Z)").fillna("0")
        minutes = 60 * zone[1].astype(int) + zone[2].astype(int)
        offsets[:] = np.where(zone[0] == "-", -minutes, minutes)
    return stamps_of(utc.to_numpy("M8[us]") + offsets.astype("m8[m]"), offsets)


def parse_vague(text: str) -> np.datetime64:
    """The middle of the month or year, for a date that gives no more than that.

    >>> [str(parse_vague(text))[:10] for text in ("1941-00-00", "00.11.1943", "1943-00-11")]
    ['1941-06-15', '1943-11-15', 'NaT']
    """
    unknown = r"(?:00?|99|xx|\?\??|na|nan)"
    month = rf"(?:{unknown}|(?P<month>0?[1-9]|1[0-2]))"
    for pattern in (
        rf"(?P<year>\d{{4}})(?:[-/. ]?{month}(?:[-/. ]?{unknown})?)?",
        rf"(?:{unknown}[-/. ])?{month}[-/. ](?:{unknown}[-/. ])?(?P<year>\d{{4}})",
    ):
        if match := re.fullmatch(pattern, text, re.IGNORECASE):
            return np.datetime64(f"{match['year']}-{int(match['month'] or 6):02}-15", "us")
    return NAT


def parse_split_years(cells: Cells) -> Times:
    """The 1 January inside each year that is written as 1940-41 or 1940/1941."""
    years = pd.Series(cells, dtype=str).str.extract(r"^\D*(\d{4}) ?[-/–] ?(\d\d|\d{4})\s*$")
    first, second = years.astype(float).to_numpy().T
    return compose(np.where((second - first) % 100 == 1, first + 1, np.nan))
