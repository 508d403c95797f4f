"""What the user asked for, checked before any work is done."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from .._common import Floats, InputError, Scheme, option, require
from .._gev.prior import given_prior
from .._reading.options import ReadOptions
from .._series.seasons import Season

RETURN_PERIODS = (10, 20, 50, 100)
READER_OPTIONS = {each.name for each in fields(ReadOptions)}


class Direction(NamedTuple):
    """How results relate to the user's data. `sign` turns a level back into what is shown."""

    kind: str
    meaning: str
    sign: int = 1

    def shown(self, levels: Floats) -> Floats:
        """Rows of (estimate, low, high), in the user's sign."""
        return levels if self.sign > 0 else 0.0 - levels[:, [0, 2, 1]]


def direction(prices: bool, tail: str) -> Direction:
    require.one_of(tail, ("upper", "lower"), "tail")
    if prices and tail == "lower":
        return Direction("loss", "Levels are losses: minus the log return, so 0.05 is a 4.9% fall.")
    if prices:
        return Direction("gain", "Levels are gains: the log return, so 0.05 is a 5.1% rise.")
    if tail == "lower":
        meaning = "Levels are lows, in the file's sign and units. Parameters fit minus the values."
        return Direction("low", meaning, -1)
    return Direction("high", "Levels are highs, in the file's own units.")


@dataclass(frozen=True)
class Request:
    """The options of `analyse`. `reader` holds those that go to `read_series`."""

    column: str | int | None = None
    prices: bool = False
    tail: str = "upper"
    block_size: int | str | None = None
    start: Any = None
    end: Any = None
    months: Any = None
    sum: int | None = None
    mean: int | None = None
    exclude: Sequence[Any] = ()
    return_periods: Sequence[float] = ()
    years: Sequence[float] = ()
    value: float | str | None = None
    prior: Any = "auto"
    scheme: Scheme = "sliding"
    confidence_level: float = 0.95
    min_observed: float = 0.9
    reader: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Request":
        """From keywords. None means the default, and one item will do for a list."""
        if unknown := sorted(options.keys() - OPTIONS):
            raise InputError(f"There is no option {unknown[0]!r}. Use {', '.join(OPTIONS)}.")
        given = {name: value for name, value in options.items() if value is not None}
        for name in given.keys() & {"exclude", "return_periods", "years"}:
            given[name] = tuple(np.array(given[name], dtype=object, ndmin=1))
        reader = {name: given.pop(name) for name in given.keys() & READER_OPTIONS}
        return cls(**given, reader=reader)

    def __post_init__(self) -> None:
        for pair in (("sum", "mean"), ("return_periods", "years")):
            if all(getattr(self, name) for name in pair):
                raise InputError("Give {} or {}, not both.".format(*map(option, pair)))
        if self.prices and self.events:
            raise InputError(f"Prices are not events. Leave out {option('events', True)}.")
        for name in ("sum", "mean"):
            if getattr(self, name) is not None:
                require.positive_integer(getattr(self, name), option(name))
        for years in self.years:
            require.positive_number(years, f"Each of {option('years')}")
        if self.months is not None:
            Season.of(self.months)
        direction(self.prices, self.tail)
        require.fit_options(self.scheme, self.confidence_level, self.min_observed)
        require.log_rate(self.return_periods)
        given_prior(self.prior)

    @property
    def direction(self) -> Direction:
        return direction(self.prices, self.tail)

    @property
    def events(self) -> bool:
        return bool(self.reader.get("events"))

    def periods(self, blocks_per_year: float | None) -> list[float]:
        """The return periods, in blocks."""
        if not self.years:
            return [float(period) for period in self.return_periods or RETURN_PERIODS]
        if blocks_per_year is None:
            raise InputError(f"Years need dates. Count in blocks with {option('return_periods')}.")
        if min(self.years) * blocks_per_year < 1.01:
            raise InputError(
                f"A return period must be longer than a block, which lasts "
                f"{1 / blocks_per_year:.3g} years. Give {option('years')} more than that."
            )
        return [years * blocks_per_year for years in self.years]

    def level_of(self, value: float | str) -> float:
        """A user's value on the scale that is fitted. With prices it may be a percentage."""
        text, number = str(value).strip(), np.nan
        with suppress(ValueError):
            number = float(text.removesuffix("%") if self.prices else text)
        if self.prices and text.endswith("%"):
            sign = -1 if self.tail == "lower" else 1
            number = sign * np.log1p(max(sign * abs(number) / 100, -1 + 1e-16))
        elif self.prices and abs(number) >= 1:
            raise InputError(
                f"With prices a value is a log return, such as 0.05. For a move of {abs(number):g} "
                f"per cent, use {option('value', f'{abs(number):g}%')}."
            )
        if not np.isfinite(number):
            raise InputError(f"{option('value')} must be a finite number, not {value!r}.")
        return abs(number) if self.prices else self.direction.sign * number


OPTIONS = sorted({each.name for each in fields(Request)} - {"reader"} | READER_OPTIONS)
