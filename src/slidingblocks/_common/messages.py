"""Errors and warnings. They spell an option as the user must type it, at the door they came by."""

import os
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_INHERITED = os.environ.get("SLIDINGBLOCKS_DOOR", "python")  # set for the kernel of a report
DOOR = ContextVar("door", default=_INHERITED)  # "python" or "command"


class InputError(ValueError):
    """Bad input, as opposed to a ValueError that a fault of ours lets out of a library."""


class DataWarning(UserWarning):
    """Something about the data that a user should know before quoting a result."""


def warn(*messages: str) -> None:
    """Issue a `DataWarning` for each message, pointing at the caller's line and not at ours."""
    if not messages:  # the usual case, which should not pay for a walk up the stack
        return
    package, frame, level = str(Path(__file__).parents[1]), sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=level)


def quiet() -> warnings.catch_warnings:
    """A context that hides warnings about the data, for code that states them itself."""
    return warnings.catch_warnings(action="ignore", category=DataWarning)


@contextmanager
def entering(door: str) -> Iterator[None]:
    token = DOOR.set(door)
    try:
        yield
    finally:
        DOOR.reset(token)


def option(name: str, value: Any = ...) -> str:
    """An option, with a value if one is given.

    >>> option("day_first", False), option("missing")
    ('day_first=False', 'missing=...')
    >>> with entering("command"):
    ...     option("day_first", False), option("where", ["site=Elm Bank"])
    ('--no-day-first', "--where 'site=Elm Bank'")
    """
    if DOOR.get() == "python":
        return f"{name}={'...' if value is ... else repr(value)}"
    flag = ("--no-" if value is False else "--") + name.replace("_", "-")
    if value is ... or isinstance(value, bool):
        return flag
    words = value if isinstance(value, list | tuple) else [value]
    return shlex.join([flag, *map(str, words)])


def analysis_option(name: str, value: Any = ...) -> str:
    """An option that `analyse` has, for a message that a single fit may give too."""
    return option(name, value) + (" in analyse" if DOOR.get() == "python" else "")


def describe_time(time: object) -> str:
    """Write a time as a date alone when it is midnight."""
    return str(time).removesuffix(" 00:00:00")
