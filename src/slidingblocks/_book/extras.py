"""The scorecard and explorer code of each chapter, which lies in `notebooks/extras/`."""

from .._common import SOURCES

__path__ = [str(SOURCES / "notebooks" / "extras")]
