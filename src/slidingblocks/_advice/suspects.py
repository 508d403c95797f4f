"""Name each value that decides the answer and does not belong, with the level without it."""

import math
from collections.abc import Iterator

import numpy as np

from .._common import option
from .._series.screening import Suspect, decides, find_suspects
from .._series.timeline import Timeline
from .analysis import QUOTED, Analysis
from .phrases import amount, once_in

SPLITS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50)
TOO_LARGE_A_MOVE = 0.6  # as a log return, between a fall of 45% and a rise of 82%


def describe_suspects(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """For each suspect a warning, and the option that leaves it out."""
    single, prices = analysis.single, analysis.request.prices
    suspects = find_suspects(single, analysis.maxima.block_size)
    if prices:
        suspects = _price_faults(analysis, single, suspects)
    elif flags := analysis.series.attrs.get("flags"):  # the provider's, on the three most extreme
        named = [suspect.observations[0] for suspect in suspects]
        for i in np.argsort(-single.observed, kind="stable")[:3]:
            flag = flags.get(single.label(i) if single.dates is None else single.dates[i])
            if flag and i not in named:
                reason = f"among the most extreme, and has a flag that few others have, {flag}"
                suspects.append(Suspect(np.array([i]), reason))
    for suspect in suspects:
        name, values = suspect.option(single)
        text = suspect.reason if prices else suspect.describe(single)
        if (without := analysis.level_without(name, values)) is not None and analysis.fit(QUOTED):
            if not decides(analysis.timeline, analysis.figure[0], without):
                continue
            levels = amount(analysis, analysis.figure[0]), amount(analysis, without)
            text += f" The level passed {once_in(analysis, analysis.longest)} is "
            text += "{} with that, and {} without.".format(*levels)
        earlier = analysis.request.exclude if name == "exclude" else ()
        remedy = option(name, [*map(str, earlier), *values])
        yield f"{text} Check the source. To leave it out, use {remedy}.", remedy


def _price_faults(analysis: Analysis, single: Timeline, apart: list[Suspect]) -> list[Suspect]:
    """Tell wrong prices and splits among the largest moves. One suspect holds them all."""
    moves, named = single.observed, {}
    outlying = {i for suspect in apart for i in suspect.observations.tolist()}
    noise = 0.02 + 3 * np.median(np.abs(moves))
    for i in sorted(outlying | set(np.flatnonzero(moves > TOO_LARGE_A_MOVE).tolist())):
        ratio, falls = math.exp(min(moves[i], 700)), analysis.request.tail == "lower"
        near = [j for j in (i - 1, i + 1) if 0 <= j < moves.size]
        undone = [j for j in near if abs(moves[i] + moves[j]) < min(noise, moves[i] / 5)]
        split = [n for n in (1.5, *SPLITS) if abs(moves[i] - math.log(n)) < min(noise, 0.08)]
        move = f"a {'fall' if falls else 'rise'} of {amount(analysis, moves[i])}"
        if undone:
            first = min(i, undone[0])
            factor = 1 / ratio if falls == (first == i) else ratio
            named[first] = f"likely one wrong price, {factor:.3g} times those on either side"
        elif split:
            shares = "3-for-2" if split[0] == 1.5 else f"{split[0]}-for-1"
            named[i] = f"{move}, likely a {shares} {'' if falls else 'reverse '}split"
        elif i in outlying:
            named[i] = f"{move}, far beyond the others"
    text = " ".join(f"{single.place(i)}: {named[i]}." for i in list(named)[:8])
    return [Suspect(np.array(list(named)), text, by_value=False)] if named else []
