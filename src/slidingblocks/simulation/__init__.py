"""The models and the Monte Carlo study of the paper's Section 4."""

from ._models import simulate
from ._study import fit_rows, mse_study

__all__ = ["fit_rows", "mse_study", "simulate"]
