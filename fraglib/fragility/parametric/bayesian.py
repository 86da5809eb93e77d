"""The Bayesian lognormal, which has an answer however few the runs are."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fraglib.errors import FitError, InputError, option, require_positive
from fraglib.fragility.cloud import cloud, counts
from fraglib.fragility.curve import Curve, Lognormal, announced
from fraglib.fragility.intervals import require_level
from fraglib.fragility.nonparametric.stripes import pooled
from fraglib.fragility.parametric.likelihood import fit_lognormal, median_flag
from fraglib.fragility.parametric.posterior import (
    DISPERSIONS,
    Evidence,
    Normal,
    Posterior,
    posterior,
)
from fraglib.fragility.resampling import Band

Belief = float | tuple[float, float] | None
"""A best guess, or a range that is 90% sure to hold the truth."""

_FACTORS = {"median": 2.0, "dispersion": 1.5}  # within which a best guess is 90% sure to be right
_VAGUE_DISPERSION, _VAGUE_FACTOR = (0.15, 1.0), 5.0
_MOST_LEVELS, _BIN = 300, 0.02  # more intensities than this are pooled in bins of ln(im)


def bayes(
    im: ArrayLike,
    demand: ArrayLike,
    *,
    threshold: float,
    prior_median: Belief = None,
    prior_dispersion: Belief = None,
    not_converged: str | None = None,
) -> Curve:
    """The Bayesian lognormal curve, which exists even where `mle` has no answer.

    As in `mle`, only whether each run reaches the threshold counts. The prior is Jeffreys's, which
    needs no judgement, unless you give your own. If you give only one of the two, or all runs have
    one intensity, the rest is vague: 90% sure of a dispersion from 0.15 to 1, and of a median
    within a factor of 5 of the data. Dispersions outside 0.01 to 10 are ruled out. The posterior is
    integrated on a grid, so nothing is random.

    Parameters
    ----------
    im : array_like
        The intensity of each run, positive, in any unit. The curve is in the same.
    demand : array_like
        The peak response of each run: infinite for a collapse, and NaN if it did not converge.
    threshold : float
        The demand that marks failure, in the unit of `demand`.
    prior_median : float or (float, float), optional
        A range, in the unit of `im`, that you are 90% sure holds the median. One number stands for
        the range from half of it to twice it. The prior is lognormal.
    prior_dispersion : float or (float, float), optional
        The same for the dispersion. One number stands for a factor of 1.5 either way.
    not_converged : {"drop", "fail", "survive"}, optional
        What a run with a NaN demand counts as. Without it, such a run is refused.

    Returns
    -------
    Curve
        Its `parameters` are the `median` and the `dispersion`, each the median of its posterior.
        `credible_band` gives its band. It warns where the answer is mostly the prior's.

    Raises
    ------
    InputError
        If the arrays differ in length, or hold a value that is not positive, or if a prior is not a
        positive number or a rising pair of them.

    Examples
    --------
    >>> import fraglib as fl
    >>> pga, drift = [1, 2, 3, 4, 5, 6], [0.002, 0.004, 0.012, 0.008, 0.015, 0.021]
    >>> round(fl.fragility.bayes(pga, drift, threshold=0.01).median, 1)
    3.3
    """
    require_positive(threshold=threshold)
    runs = cloud(im, demand, not_converged)
    failed = 1.0 * (runs.demand >= threshold)
    curve = believed(runs.im, failed, 1 - failed, 0 * failed, prior_median, prior_dispersion)
    return announced(replace(curve, threshold=threshold, warnings=runs.warnings + curve.warnings))


def bayes_counts(
    im: ArrayLike,
    failures: ArrayLike,
    trials: ArrayLike = 1,
    *,
    prior_median: Belief = None,
    prior_dispersion: Belief = None,
) -> Curve:
    """The Bayesian lognormal curve of `bayes`, from counts of failures or 0/1 outcomes.

    Parameters
    ----------
    im : array_like
        The intensity of each count, positive, in any unit. The curve is in the same.
    failures : array_like
        How many runs fail at each intensity: 0 or 1 for a single run.
    trials : int or array_like, default 1
        The number of runs at each intensity, or one number for all. With 1, each row is one run.
    prior_median, prior_dispersion : float or (float, float), optional
        A best guess, or a range that you are 90% sure of; see `bayes`. Jeffreys's by default.

    Returns
    -------
    Curve
        Its `parameters` are the `median` and the `dispersion`, each the median of its posterior.
        `credible_band` gives its band. It warns where the answer is mostly the prior's.

    Raises
    ------
    InputError
        If the arrays differ in length, an intensity or a number of trials is not positive, a count
        is not whole, the failures are not from 0 to `trials`, or a prior is not a positive number
        or a rising pair of them.
    """
    im, failures, trials = counts(im, failures, trials)
    return announced(
        believed(im, failures, trials - failures, 0 * im, prior_median, prior_dispersion)
    )


def credible_band(curve: Curve, *, level: float = 0.95) -> Band:
    """The band that holds the true curve with a given posterior probability at each intensity.

    Parameters
    ----------
    curve : Curve
        From `bayes` or `bayes_counts`.
    level : float, default 0.95
        The probability, between 0 and 1.

    Returns
    -------
    Band
        Its `replicates` are 987 equally likely lognormals, spread evenly over the posterior. So its
        intervals, and that of `annual_rate`, are credible intervals.

    Raises
    ------
    InputError
        If the curve is not Bayesian, or `level` is not between 0 and 1.
    """
    require_level(level)
    if not isinstance(shape := curve.shape, Posterior):
        raise InputError(f"a curve by {curve.method} has no posterior; fit it with bayes")
    shapes = map(Lognormal, shape.medians.tolist(), shape.dispersions.tolist())
    draws = tuple(Curve(curve.method, one, curve.im_range, curve.threshold) for one in shapes)
    return Band(curve, draws, level, 0)


def believed(
    im: np.ndarray,
    under: np.ndarray,
    over: np.ndarray,
    at: np.ndarray,
    prior_median: Belief = None,
    prior_dispersion: Belief = None,
) -> Curve:
    """The curve from checked counts of the capacities that are under, over and at each `im`."""
    given = {"median": prior_median, "dispersion": prior_dispersion}
    own = {name: log_prior(name, belief) for name, belief in given.items() if belief is not None}
    levels, group = np.unique(im, return_inverse=True)
    if levels.size > _MOST_LEVELS:
        group = (np.log(im / levels[0]) / _BIN).astype(int)
    centres, sums, _ = pooled(im, np.column_stack([under, over, at]), under + over + at, group)
    evidence, im_range = Evidence(np.log(centres), *sums.T), (float(levels[0]), float(levels[-1]))
    priors = None
    if own or centres.size == 1 or np.count_nonzero(evidence.at) == 1:
        wide = im_range[0] / _VAGUE_FACTOR, im_range[1] * _VAGUE_FACTOR
        vague = log_prior("median", wide), log_prior("dispersion", _VAGUE_DISPERSION)
        priors = own.get("median", vague[0]), own.get("dispersion", vague[1])
    shape = posterior(evidence, priors)
    flags = _sway(shape, own) if len(own) == 2 else _silence(evidence, own) + _sway(shape, own)
    parameters = {"median": shape.median, "dispersion": shape.dispersion}
    return Curve("bayes", shape, im_range, None, parameters, flags + median_flag(shape, im))


def log_prior(name: str, belief: Belief) -> Normal:
    """The normal prior on the logarithm of the "median" or the "dispersion"."""
    try:
        ends = np.array(belief, dtype=float)
    except (TypeError, ValueError):
        ends = np.array(math.nan)
    ends = ends if ends.ndim else ends * [1 / _FACTORS[name], _FACTORS[name]]
    least, most = DISPERSIONS if name == "dispersion" else (1e-30, 1e30)
    if ends.shape != (2,) or not least <= ends[0] * 1.001 < ends[1] <= most:
        within = f", within {least:g} to {most:g}" * (name == "dispersion")
        raise InputError(
            f"{option(f'prior_{name}')} takes a positive number, or a range from a lower to a "
            f"higher{within}; not {belief!r}"
        )
    low, high = np.log(ends)
    return (low + high) / 2, (high - low) / 2 / special.ndtri(0.95)


def _silence(evidence: Evidence, own: dict[str, Normal]) -> tuple[str, ...]:
    """A warning if the data alone do not fix a parameter on which the user gave no prior."""
    x, under, over, at = evidence
    unfixed = ["median", "dispersion"]
    if at.any():
        cause, unfixed = (
            "only one value of the capacity is known",
            ["dispersion"] * int(np.sum(at > 0) == 1),
        )
    elif not (under.any() and over.any()):
        cause = "every run fails" if under.any() else "no run fails"
    elif x.size == 1:
        cause, unfixed = "all runs have one intensity", ["dispersion"]
    elif x[over > 0].max() <= x[under > 0].min():
        cause, unfixed = "no run survives at a higher intensity than a failure", ["dispersion"]
    else:
        try:
            fit_lognormal(np.exp(x), under, under + over)
        except FitError as error:
            cause = str(error)
        else:
            return ()
    if not (unfixed := [name for name in unfixed if name not in own]):
        return ()
    options = " and ".join(option(f"prior_{name}") for name in unfixed)
    verb = "come" if unfixed[1:] else "comes"
    return (
        f"{cause}, so the {' and the '.join(unfixed)} {verb} mostly from the default prior; "
        f"add runs, or say what you know with {options}",
    )


def _sway(shape: Posterior, own: dict[str, Normal]) -> tuple[str, ...]:
    """Warnings where the data add little to the user's prior, or contradict it."""
    flags = []
    for name, (centre, spread) in own.items():
        logs = np.log(shape.medians if name == "median" else shape.dispersions)
        if abs(logs.mean() - centre) > 2.5 * spread:
            flags.append(f"the data contradict your prior on the {name}")
        elif logs.var() > spread**2 / 2:
            flags.append(f"the {name} comes more from your prior than from the data")
    return tuple(flags)
