"""The later parts of the report of release 0.1."""

from typing import Any

from slidingblocks._advice.curves import (
    nearby_block_sizes as nearby_block_sizes,
    outline as outline,
)


def compare_schemes(old: Any) -> Any:
    return old.answer.section("schemes").parts[0][1]


def run_backtest(old: Any) -> tuple[Any, int]:
    analysis = old.answer._analysis
    if not (test := analysis.backtest("frechet")):
        raise ValueError("There is no backtest: it needs the Fréchet law, and 20 blocks.")
    return test, analysis.window
