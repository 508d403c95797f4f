"""Find extreme values that do not belong with the rest. They are named, and never removed."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._common import Integers
from .._common.messages import InputError, analysis_option, warn
from .maxima import Maxima, collect
from .timeline import Timeline

# The chance of a false alarm that each of the eight highest gaps may have, under a power tail.
FALSE_ALARMS = np.array([0.014] + [0.0007] * 7)
SMALLEST_EFFECT = 0.01
FEWEST_PEAKS, COMPARED, MOST_PEAKS, MOST_NAMED = 8, 36, 20_000, 8


@dataclass(frozen=True)
class Suspect:
    """Observations, by their number in the timeline, and what is odd about them."""

    observations: Integers
    reason: str
    by_value: bool = True  # whether the values are those of the file

    def option(self, timeline: Timeline) -> tuple[str, list[Any]]:
        """The option of `analyse` that leaves them out."""
        values = timeline.sign * timeline.observed[self.observations]
        if self.by_value and values.size > MOST_NAMED >= np.unique(values).size:
            return "missing", [f"{value:.12g}" for value in np.unique(values)]
        return "exclude", [timeline.label(i) for i in self.observations]

    def describe(self, timeline: Timeline) -> str:
        named, more = map(timeline.describe, self.observations[:3]), self.observations[3:].size
        return f"{', '.join(named)}{f' and {more:,} more' if more else ''}: {self.reason}."


def screen(fit: Any, refit: Callable[[Maxima], Any], told: int = 0) -> Any:
    """The fit, with a note on each suspect among its values. It warns of notes not yet `told`."""
    maxima, timeline = fit._maxima, fit._maxima.timeline

    def level(rest: Timeline) -> float:
        return refit(collect(rest, maxima.block_size, maxima.scheme, 0.5)).return_level(100)

    # A plain array with no wide gap is the usual case in a simulation, which must stay fast.
    if timeline.slots is not None or timeline.dates is not None or _has_wide_gap(maxima):
        notes = maxima.notes + tuple(suspect_notes(timeline, maxima.block_size, level))
        fit = replace(fit, _maxima=replace(maxima, notes=notes))
    warn(*fit.notes[told:])
    return fit


def suspect_notes(timeline: Timeline, r: int, level: Callable[[Timeline], float]) -> Iterator[str]:
    """A warning for each suspect. `level` fits a timeline, and gives its 100-block level."""
    for suspect in find_suspects(timeline, r):
        effect = ""
        with suppress(InputError):  # if too little is left to fit, the value is named all the same
            levels = level(timeline), level(timeline.without(suspect.observations))
            if not decides(timeline, *levels):
                continue
            effect = " The 100-block level is {:.4g} with that, and {:.4g} without.".format(*levels)
        remedy = analysis_option(*suspect.option(timeline))
        yield f"{suspect.describe(timeline)}{effect} If wrong, make it NaN or use {remedy}."


def decides(timeline: Timeline, level: float, without: float) -> bool:
    """Whether a value moves the level enough to be worth a warning."""
    return abs(level - without) > SMALLEST_EFFECT * abs(without - timeline.typical)


def _has_wide_gap(maxima: Maxima) -> bool:
    """A quick first look: is a gap among the top maxima wide beside the spread of the middle half?

    A change of sign among the maxima also deserves a closer look, as it may be a code.
    """
    values, observed = maxima.values, maxima.timeline.observed
    if values.size > MOST_PEAKS:  # the middle of a selection will do, with the true top
        values = np.append(values[::100], values[values > values[::100].max()])
    ordered = np.sort(values)
    least, top = float(ordered[0]), ordered[max(ordered.size - 16, ordered.size // 2) :].tolist()
    if least < 0 < top[-1]:
        return True
    wide = [(low, high) for low, high in pairwise(top) if high - least > 2 * (low - least)]
    if not wide:
        return False
    some = np.sort(observed[:: observed.size // 64 | 1])
    origin = min(float(some[some.size // 2]), least)
    lower, upper = (float(ordered[i * ordered.size // 4]) - origin for i in (1, 3))
    narrowness = (lower / upper) ** 2 if lower else 1.0
    return any((high - origin) * narrowness >= low - origin for low, high in wide)


def find_suspects(timeline: Timeline, block_size: int) -> list[Suspect]:
    """Codes and spikes among the largest values, and peaks from before the record proper."""
    places = distinct_peaks(timeline, block_size)
    peaks = np.unique(timeline.observed[places])[::-1]
    odd = _code(timeline, peaks) or _apart(timeline, peaks) or _blip(timeline, places[:COMPARED])
    historic = _historic(timeline, block_size)
    if odd and historic and np.isin(odd.observations, historic.observations).all():
        return [historic]
    return [suspect for suspect in (odd, historic) if suspect]


def distinct_peaks(timeline: Timeline, block_size: int) -> Integers:
    """The highest observation of each separate event, the largest first, up to a hundred."""
    values = timeline.observed
    width = max(block_size // 12, values.size // MOST_PEAKS, 1)
    starts = np.arange(0, values.size, width)
    tops = np.maximum.reduceat(values, starts)
    if block_size > 1 and timeline.frequency != "events":  # one event may run into the next part
        is_peak = np.append(True, tops[1:] > tops[:-1]) & np.append(tops[:-1] >= tops[1:], True)
        starts, tops = starts[is_peak], tops[is_peak]
    best = starts[np.argsort(-tops, kind="stable")[:100]]
    return best + values.take(best[:, None] + np.arange(width), mode="clip").argmax(axis=1)


def _gap_chances(timeline: Timeline, peaks: Any) -> Any:
    """For each of the top gaps, the chance of one so wide if the peaks below set the tail.

    Under a power tail, j times the j-th gap between logarithms is exponential. Any lighter
    tail has narrower gaps at the top, so it raises fewer alarms.
    """
    origin = timeline.typical
    if peaks[-1] < origin and peaks.size > timeline.observed.size // 2:  # maxima given as such
        origin = peaks[-1] - (origin - peaks[-1]) / 3
    heights = peaks[peaks > origin] - origin
    heights = heights[: np.clip(2 * heights.size // 5, FEWEST_PEAKS, COMPARED)]
    if heights.size < FEWEST_PEAKS:
        return np.ones(1)
    gaps = -np.diff(np.log(heights)) * np.arange(1, heights.size)
    tested = min(FALSE_ALARMS.size, gaps.size // 3)
    below = gaps.sum() - gaps.cumsum()[:tested]
    chances = (1 + gaps[:tested] / below) ** -(gaps.size - 1.0 - np.arange(tested))
    if heights[0] > 2.5 * heights[1] and gaps[1:].mean() < 0.4 and timeline.observed.min() >= 0:
        chances[0] /= 2.5  # rain and flow are lighter at the top than a power tail through the rest
    # Real extremes come in bunches, so a group must stand twice as high as the rest.
    chances[1:][heights[1:tested] < 2 * heights[2 : tested + 1]] = 1
    return chances


def _apart(timeline: Timeline, peaks: Any) -> Suspect | None:
    chances = _gap_chances(timeline, peaks)
    alarms = np.flatnonzero(chances < FALSE_ALARMS[: chances.size])
    if not alarms.size:
        return None
    following = peaks[alarms[-1] + 1]
    reason = f"far beyond the next extreme, {timeline.sign * following + 0.0:.6g}"
    halfway = (following + peaks[alarms[-1]]) / 2
    return Suspect(np.flatnonzero(timeline.observed > halfway), reason)


def _code(timeline: Timeline, peaks: Any) -> Suspect | None:
    """All nines and somewhat apart, or the one whole number on the wrong side of zero."""
    values, top, is_top = timeline.observed, peaks[0], timeline.observed == peaks[0]
    if re.fullmatch(r"99+(\.9+)?", f"{abs(top):.10g}") and _gap_chances(timeline, peaks)[0] < 0.1:
        return Suspect(np.flatnonzero(is_top), "likely a code for a missing value")
    if top >= 1 and top == math.floor(top) and is_top.sum() > 2 and values[~is_top].max() <= 0:
        whole_numbers = np.all(peaks == np.floor(peaks)) and peaks[1] >= top - 2
        if not whole_numbers:
            return Suspect(np.flatnonzero(is_top), "likely a code, as no other has that sign")
    return None


def _blip(timeline: Timeline, peaks: Integers) -> Suspect | None:
    """In a series whose peaks take days to build and fade, a record that comes and goes at once."""
    values = timeline.observed
    peaks = peaks[(peaks > 0) & (peaks < values.size - 1) & (values[peaks] > timeline.typical)]
    if peaks.size < COMPARED // 2:
        return None
    jumps = values[peaks] - np.maximum(values[peaks - 1], values[peaks + 1])
    shares = jumps / (values[peaks] - timeline.typical)
    if shares[0] > max(0.5, 4 * np.sort(shares[1:])[-shares.size // 10]):
        return Suspect(peaks[:1], "a jump out of nowhere, where other peaks build and fade")
    return None


def _historic(timeline: Timeline, block_size: int) -> Suspect | None:
    """A few large values long before the others were recorded because they were large."""
    if timeline.slots is None or timeline.frequency == "events":
        return None
    early = timeline.slots[: timeline.slots.size // 10 + 2]
    breaks = np.flatnonzero(np.diff(early) > 3 * block_size)
    if not breaks.size or breaks[-1] + 1 > 0.5 * early[breaks[-1] + 1] or block_size > 1:
        return None
    before = np.arange(breaks[-1] + 1)
    if np.median(timeline.observed[before]) < np.quantile(timeline.observed, 0.9):
        return None
    return Suspect(before, "from before the steady record, so likely noted because it was large")
