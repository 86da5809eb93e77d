"""A lognormal curve for samples so small that failures and survivals may not overlap."""

from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import FitError
from fraglib.fragility import Curve, mle
from fraglib.fragility.clustering.binomial_fit import fit_lognormals
from fraglib.fragility.curve import Lognormal


def lognormal(im: ArrayLike, demand: ArrayLike, *, threshold: float) -> Curve:
    """The curve of `mle`, unless the likeliest curve is a step.

    Then the run just under the step gains half a failure, and the one over it half a survival.
    """
    try:
        return mle(im, demand, threshold=threshold)
    except FitError:
        levels, level, runs = np.unique(im, return_inverse=True, return_counts=True)
        failures = np.bincount(level, np.asarray(demand) >= threshold)
        fits = fit_lognormals(levels, failures[None], runs[None])
        if np.isnan(fits.dispersion[0]):
            raise
    shape = Lognormal(float(np.exp(fits.log_median[0])), float(fits.dispersion[0]))
    return Curve("mle", shape, (levels[0], levels[-1]), threshold, asdict(shape))
