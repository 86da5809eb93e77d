"""Fragility curves from arrays of intensity and demand.

Every estimator returns a `Curve`. An infinite demand is a collapse, and passes every threshold.
A NaN demand is a run that did not converge: the estimator refuses it until `not_converged` says
whether to "drop" it, or take it to "fail" or to "survive".
"""

from fraglib.fragility.binned import bmcs
from fraglib.fragility.curve import Curve, lognormal
from fraglib.fragility.demand_models import demand_model
from fraglib.fragility.density_evolution import evolve, fragility_surface, pdem
from fraglib.fragility.kernel_density import kde
from fraglib.fragility.least_squares import regression
from fraglib.fragility.likelihood import mle, mle_counts
from fraglib.fragility.resampling import Band, bootstrap
from fraglib.fragility.unit_slope import proportional

__all__ = [
    "Band",
    "Curve",
    "bmcs",
    "bootstrap",
    "demand_model",
    "evolve",
    "fragility_surface",
    "kde",
    "lognormal",
    "mle",
    "mle_counts",
    "pdem",
    "proportional",
    "regression",
]
