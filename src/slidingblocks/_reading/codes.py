"""Tell numbers that stand for a missing value, such as -999, from true extremes."""

import numpy as np
import pandas as pd

from .._common import Floats, describe_time, option
from .options import Notes, counted

NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 9) for part in range(7)]
SENTINELS = [-n for n in NINES if n > 9] + [n for n in NINES if n >= 99]
SENTINELS += [-8888, -7777, -6999, -32768, -32767, 32767]
FILL_VALUE = 1e20  # and beyond, as netCDF exports have


def blank_codes(values: Floats, places: np.ndarray, where: str, notes: Notes) -> None:
    """A run of nines is a code only if it lies apart from the data: 999 can be a true price."""
    suspect = pd.Series(values).isin(SENTINELS).to_numpy() | (np.abs(values) >= FILL_VALUE)
    negatives = pd.unique(values[(values < 0) & ~suspect])
    if len(negatives) <= 2 and not (negatives % 1).any():
        suspect |= np.isin(values, [code for code in negatives if _is_below_floor(code, values)])
    if not suspect.any():
        return
    rest = np.sort(values[~suspect & ~np.isnan(values)])
    rest = rest if rest.size else np.zeros(1)
    for code, times in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        first = np.fmin.reduce(places[values == code])
        place = describe_time(pd.Timestamp(first)) if places.dtype.kind == "M" else f"line {first}"
        found = f"{where} {code:.12g} ({counted(times, 'cell')})"
        if _lies_apart(code, times, rest):
            values[values == code] = np.nan
            remedy = f"If it is a true value, use {option('sentinels', False)}."
            notes.change(f"{found} was read as missing, first on {place}. {remedy}")
        elif not rest[0] <= code <= rest[-1]:
            remedy = option("missing", [f"{code:.12g}"])
            notes.add(f"{found} was kept, first on {place}. If it is a code, use {remedy}.")


def _lies_apart(code: float, times: int, rest: Floats) -> bool:
    low, high = rest[0], rest[-1]
    reach = max(high - low, abs(high), abs(low))
    if abs(code) >= FILL_VALUE:
        return bool(reach < FILL_VALUE / 1e6)
    if code < 0:
        return bool(code < low and (code <= -999 or low >= 0 or code < low - reach / 2))
    if times > 1:
        return bool(code > high + (reach if times < 5 else reach / 4))
    # The wider the ten largest values are spread, the further a true record may lie beyond them.
    tenth = rest[-10:][0]
    leap = np.clip((high / tenth) ** 3, 4 if code < 999 else 2, 20) if tenth > 0 else 20
    return bool(code > max(leap * high, high + reach))


def _is_below_floor(code: float, values: Floats) -> bool:
    """Whether a number such as -1 is foreign to values that otherwise are never negative."""
    rows, rest = np.flatnonzero(values == code), values[values >= 0]
    if np.count_nonzero(rest == 0) > max(rest.size / 5, 20):
        # Rain stops at 0. Where -1 is frequent and scattered, it is a trace and not a hole.
        return bool(rows.size < rest.size / 100 or np.mean(np.diff(rows) == 1) > 0.7)
    lowest = np.unique(rest)[:10]
    return rows.size > 2 and lowest.size > 9 and lowest[0] - code > 5 * np.median(np.diff(lowest))
