"""Fragility curves from arrays of intensity and demand.

Every estimator returns a `Curve`. An infinite demand is a collapse, and passes every threshold.
A NaN demand is a run that did not converge: the estimator refuses it until `not_converged` says
whether to "drop" it, or take it to "fail" or to "survive".
"""

from fraglib.fragility.clustering.averaging import advised_method
from fraglib.fragility.clustering.clustered import clusters
from fraglib.fragility.clustering.selection import Selection
from fraglib.fragility.clustering.strata import Strata, stratify
from fraglib.fragility.curve import Curve, lognormal
from fraglib.fragility.evolution.density import (
    Evolution,
    FragilitySurface,
    evolve,
    fragility_surface,
    pdem,
)
from fraglib.fragility.evolution.representative import lognormal_levels
from fraglib.fragility.exports.openquake import write_openquake
from fraglib.fragility.exports.pelicun import write_pelicun
from fraglib.fragility.exports.storage import load, save
from fraglib.fragility.intervals import BinomialBand, binomial_band
from fraglib.fragility.nonparametric.binned import bmcs
from fraglib.fragility.nonparametric.kernel_density import kde
from fraglib.fragility.nonparametric.shrinkage import shrinkage, shrunk_lognormal
from fraglib.fragility.nonparametric.stripes import fractions
from fraglib.fragility.parametric.bayesian import bayes, bayes_counts, credible_band
from fraglib.fragility.parametric.capacities import ida, kaplan_meier
from fraglib.fragility.parametric.damage_states import Crossing, crossings, ordered
from fraglib.fragility.parametric.demand_models import DemandModel, Line, demand_model
from fraglib.fragility.parametric.goodness import Goodness, lognormal_test
from fraglib.fragility.parametric.likelihood import mle, mle_counts
from fraglib.fragility.parametric.regression import censored_regression, proportional, regression
from fraglib.fragility.planning.rounds import Plan, plan
from fraglib.fragility.resampling import Band, bootstrap
from fraglib.fragility.risk.hazard_curve import Hazard, hazard, power_law
from fraglib.fragility.risk.losses import Loss, annual_loss, vulnerability
from fraglib.fragility.risk.rates import Risk, annual_rate
from fraglib.fragility.risk.widening import add_dispersion
from fraglib.fragility.robust import robust_band, robust_band_counts
from fraglib.fragility.surfaces.ranking import Roc, rank_measures, roc
from fraglib.fragility.surfaces.surface import Surface, fit_surface, lognormal_surface
from fraglib.fragility.surfaces.validity import Domain, validity_domain
from fraglib.fragility.surfaces.variable_clusters import cluster_measures

__all__ = [
    "Band",
    "BinomialBand",
    "Crossing",
    "Curve",
    "DemandModel",
    "Domain",
    "Evolution",
    "FragilitySurface",
    "Goodness",
    "Hazard",
    "Line",
    "Loss",
    "Plan",
    "Risk",
    "Roc",
    "Selection",
    "Strata",
    "Surface",
    "add_dispersion",
    "advised_method",
    "annual_loss",
    "annual_rate",
    "bayes",
    "bayes_counts",
    "binomial_band",
    "bmcs",
    "bootstrap",
    "censored_regression",
    "cluster_measures",
    "clusters",
    "credible_band",
    "crossings",
    "demand_model",
    "evolve",
    "fit_surface",
    "fractions",
    "fragility_surface",
    "hazard",
    "ida",
    "kaplan_meier",
    "kde",
    "load",
    "lognormal",
    "lognormal_levels",
    "lognormal_surface",
    "lognormal_test",
    "mle",
    "mle_counts",
    "ordered",
    "pdem",
    "plan",
    "power_law",
    "proportional",
    "rank_measures",
    "regression",
    "robust_band",
    "robust_band_counts",
    "roc",
    "save",
    "shrinkage",
    "shrunk_lognormal",
    "stratify",
    "validity_domain",
    "vulnerability",
    "write_openquake",
    "write_pelicun",
]
