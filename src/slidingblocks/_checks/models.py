"""One way in to the three models, for callers that report warnings themselves."""

from typing import Any

from .._common import Interval, require
from .._frechet.fit import FrechetFit, frechet_from
from .._gev.bayes import BayesFit, bayes_from
from .._gev.fit import GEVFit, gev_from
from .._series.maxima import Maxima

Fit = FrechetFit | GEVFit | BayesFit
NAMES = {"bayes": "GEV posterior", "gev": "GEV", "frechet": "Fréchet law"}
PARAMETERS = {"frechet": ("alpha", "sigma"), "gev": ("xi", "mu", "sigma")}
PARAMETERS["bayes"] = PARAMETERS["gev"]
# The first is the default of the fit's own methods.
METHODS = {"frechet": ("normal", "pivot"), "gev": ("profile",), "bayes": ("posterior",)}


def fit_model(model: str, maxima: Maxima, prior: Any = "auto") -> Fit:
    if model == "bayes":
        return bayes_from(maxima, prior)
    return frechet_from(maxima) if model == "frechet" else gev_from(maxima)


def best_interval(fit: Fit, of: Any, confidence_level: float) -> Interval:
    """The pivot, profile or posterior interval, of a parameter or of the levels at some periods."""
    if isinstance(fit, GEVFit):
        of = of if isinstance(of, str) else -require.log_rate(of)
        return fit._profile(of, confidence_level, "profile")
    interval: Any = fit.interval if isinstance(of, str) else fit.return_level_interval
    return interval(of, confidence_level, "pivot" if isinstance(fit, FrechetFit) else "posterior")
