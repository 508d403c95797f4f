"""The series that the book uses. Their sources and terms are in ``data/README.md``."""

import pandas as pd

from ._common import SOURCES

__all__ = ["clemson", "danish", "port_pirie", "rain", "sp500", "surge"]


def sp500() -> pd.Series:
    """Daily closes of the S&P 500 index, from 3 January 1950 to 7 December 2018.

    >>> len(sp500()["1967":"2016"])
    12586
    """
    return _load("sp500.csv", index_col="date", parse_dates=["date"])["close"]


def rain() -> pd.Series:
    """17,531 successive daily rainfall totals in mm. The source gives no dates."""
    return _load("rain.csv")["rain"]


def port_pirie() -> pd.Series:
    """Annual maximum sea levels at Port Pirie in metres, indexed by year, 1923 to 1987."""
    return _load("port_pirie.csv", index_col="year")["sea_level"]


def surge() -> pd.Series:
    """2,894 successive surge heights in metres. The source gives no dates."""
    return _load("surge.csv")["surge"]


def danish() -> pd.Series:
    """2,167 Danish fire insurance claims of 1980 to 1990, in millions of kroner, undated."""
    return _load("danish.csv")["claim"]


def clemson() -> pd.DataFrame:
    """Daily `tmin` and `tmax` at Clemson in °F, 1930 to 2020. The low of 1936-07-18 is an error."""
    return _load("clemson.csv", index_col="date", parse_dates=["date"])


def _load(name: str, **options: object) -> pd.DataFrame:
    return pd.read_csv(SOURCES / "data" / name, **options)
