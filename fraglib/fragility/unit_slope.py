"""The modified lognormal curve (Eqs. 14 to 16 of Sudret and Mai 2013)."""

import math
from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import FitError
from fraglib.fragility.cloud import cloud
from fraglib.fragility.curve import Curve, Lognormal, announced


def proportional(
    im: ArrayLike, demand: ArrayLike, *, threshold: float, not_converged: str | None = None
) -> Curve:
    """The lognormal curve of a linear structure, whose demand is proportional to the intensity.

    It is `regression` with the slope held at 1: `intercept` and `dispersion` are the mean and
    the standard deviation of ln(demand / im).
    """
    runs = cloud(im, demand, not_converged)
    flags = runs.warnings_at(threshold)
    if runs.im.size < 2 or not runs.measured.all():
        raise FitError("a proportional demand needs two or more runs, each with a finite demand")
    ratios = np.log(runs.demand / runs.im)
    intercept = float(ratios.mean())
    shape = Lognormal(threshold / math.exp(intercept), max(float(ratios.std(ddof=1)), 1e-15))
    parameters = asdict(shape) | {"intercept": intercept}
    return announced(Curve("proportional", shape, runs.im_range, threshold, parameters, flags))
