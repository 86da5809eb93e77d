"""The lognormal curve by maximum likelihood (Eqs. 3 to 5 of Mai, Konakli and Sudret 2017)."""

import math
from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import FitError, require_positive
from fraglib.fragility.cloud import cloud, counts
from fraglib.fragility.curve import Curve, Lognormal, announced
from fraglib.fragility.probit import fit_lines


def mle(
    im: ArrayLike, demand: ArrayLike, *, threshold: float, not_converged: str | None = None
) -> Curve:
    """The lognormal curve under which the observed failures and survivals are likeliest.

    Only whether each run reaches the threshold counts, and not by how much.

    Parameters
    ----------
    im : array_like
        The intensity of each run, positive, in any unit. The curve is in the same.
    demand : array_like
        The peak response of each run: infinite for a collapse, and NaN if it did not converge.
    threshold : float
        The demand that marks failure, in the unit of `demand`.
    not_converged : {"drop", "fail", "survive"}, optional
        What a run with a NaN demand counts as. Without it, such a run is refused.

    Returns
    -------
    Curve
        Its `parameters` are the `median` and the `dispersion`.

    Raises
    ------
    FitError
        If no curve is likeliest: no run fails, all do, or every failure is at a higher intensity
        than every survival.
    InputError
        If the arrays differ in length, or hold a value that is not positive.

    Examples
    --------
    >>> import fraglib as fl
    >>> pga, drift = [1, 2, 3, 4, 5, 6], [0.002, 0.004, 0.012, 0.008, 0.015, 0.021]
    >>> round(fl.fragility.mle(pga, drift, threshold=0.01).median, 1)
    3.3
    """
    require_positive(threshold=threshold)
    runs = cloud(im, demand, not_converged)
    shape = fit_lognormal(runs.im, 1.0 * (runs.demand >= threshold), np.ones(runs.im.size))
    flags = runs.warnings + median_flag(shape, runs.im)
    return announced(Curve("mle", shape, runs.im_range, threshold, asdict(shape), flags))


def mle_counts(im: ArrayLike, failures: ArrayLike, trials: ArrayLike = 1) -> Curve:
    """The lognormal curve under which the observed counts of failures are likeliest.

    This is the fit of `mle`, for data that hold no demands: `failures` out of `trials` at each
    intensity, or 0/1 outcomes.

    Parameters
    ----------
    im : array_like
        The intensity of each count, positive, in any unit.
    failures : array_like
        How many runs fail at each intensity: 0 or 1 for a single run.
    trials : int or array_like, default 1
        The number of runs at each intensity, or one number for all. With 1, each row is one run.

    Returns
    -------
    Curve
        Its `parameters` are the `median` and the `dispersion`.

    Raises
    ------
    FitError
        If no rising curve is likeliest: no run fails, all do, all have one intensity, no failure is
        at a lower intensity than a survival, or failures do not grow likelier with intensity.
    InputError
        If the arrays differ in length, an intensity or a number of trials is not positive, a count
        is not whole, or the failures are not from 0 to `trials`.

    Examples
    --------
    >>> import fraglib as fl
    >>> curve = fl.fragility.mle_counts([0.2, 0.4, 0.8, 1.6], [1, 9, 17, 20], trials=20)
    >>> round(curve.median, 2), round(curve.dispersion, 2)
    (0.44, 0.51)
    """
    im, failures, trials = counts(im, failures, trials)
    shape = fit_lognormal(im, failures, trials)
    im_range = float(im.min()), float(im.max())
    return announced(Curve("mle", shape, im_range, None, asdict(shape), median_flag(shape, im)))


def median_flag(shape: Lognormal, im: np.ndarray) -> tuple[str, ...]:
    inside = im.min() <= shape.median <= im.max()
    return () if inside else ("the median lies outside the range of the data",)


def fit_lognormal(im: np.ndarray, failures: np.ndarray, trials: np.ndarray) -> Lognormal:
    """Maximise the binomial likelihood of checked counts."""
    failed, survived = im[failures > 0], im[failures < trials]
    if not failed.size or not survived.size:
        kind = "only" if failed.size else "no"
        raise FitError(f"there are {kind} failures, so no curve can be fitted; check the threshold")
    if im.min() == im.max():
        raise FitError("all runs have the same intensity, so no curve can be fitted")
    if survived.max() <= failed.min():
        raise FitError(
            f"perfect separation: every run under {failed.min():g} survives and every run over "
            f"{survived.max():g} fails, so the likeliest curve is a step; add runs near there"
        )
    falling = FitError("failures do not become more likely as the intensity grows")
    if failed.max() <= survived.min():
        raise falling
    x = np.log(im)
    centre, spread = x.mean(), x.std()
    intercept, slope = fit_lines((x - centre) / spread, failures[None], (trials - failures)[None])[
        0
    ]
    if math.isnan(slope):
        raise FitError("the likelihood has no maximum for these data")
    if slope <= abs(intercept) * spread / 100:  # flat, with a median beyond e^100 of the data
        raise falling
    return Lognormal(math.exp(centre - spread * intercept / slope), float(spread / slope))
