"""The lognormal curve by maximum likelihood (Eqs. 3 to 5 of Mai, Konakli and Sudret 2017)."""

import math
from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fraglib.errors import FitError, InputError, require_positive
from fraglib.fragility.cloud import cloud, column, intensities, refuse
from fraglib.fragility.curve import Curve, Lognormal, announced
from fraglib.fragility.newton import maximise


def mle(
    im: ArrayLike, demand: ArrayLike, *, threshold: float, not_converged: str | None = None
) -> Curve:
    """The lognormal curve under which the observed failures and survivals are likeliest.

    Raises `FitError` if there is none: no failures, only failures, or perfect separation.
    """
    require_positive(threshold=threshold)
    runs = cloud(im, demand, not_converged)
    shape = fit_lognormal(runs.im, 1.0 * (runs.demand >= threshold), np.ones(runs.im.size))
    flags = runs.warnings + _median_flag(shape, runs.im)
    return announced(Curve("mle", shape, runs.im_range, threshold, asdict(shape), flags))


def mle_counts(im: ArrayLike, failures: ArrayLike, trials: ArrayLike = 1) -> Curve:
    """The same fit from `failures` out of `trials` at each intensity, or from 0/1 outcomes."""
    im, failures, trials = counts(im, failures, trials)
    shape = fit_lognormal(im, failures, trials)
    im_range = float(im.min()), float(im.max())
    return announced(Curve("mle", shape, im_range, None, asdict(shape), _median_flag(shape, im)))


def counts(
    im: ArrayLike, failures: ArrayLike, trials: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Checked intensities, failures and trials, of one length."""
    im, failures = intensities(im), column("failures", failures)
    trials = column("trials", trials if np.ndim(trials) else np.full(im.size, trials))
    if not im.size == failures.size == trials.size:
        raise InputError("im, failures and trials differ in length")
    whole = np.isfinite(trials) & (trials == np.round(trials))
    refuse("trials", trials, ~(whole & (trials > 0)), "positive whole numbers")
    possible = (failures == np.round(failures)) & (failures >= 0) & (failures <= trials)
    refuse("failures", failures, ~possible, "whole numbers from 0 to the number of trials")
    return im, failures, trials


def _median_flag(shape: Lognormal, im: np.ndarray) -> tuple[str, ...]:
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
    design = np.column_stack([np.ones(x.size), (x - centre) / spread])
    intercept, slope = probit(design, failures, trials)
    if slope <= abs(intercept) * spread / 100:  # flat, with a median beyond e^100 of the data
        raise falling
    return Lognormal(math.exp(centre - spread * intercept / slope), float(spread / slope))


def probit(design: np.ndarray, failures: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """The coefficients c that maximise the likelihood of P(failure) = Phi(design @ c).

    It works with log-CDFs, which stay finite in the far tails.
    """
    weight = np.concatenate([failures, trials - failures])
    signed = np.concatenate([design, -design])[weight > 0]
    weight = weight[weight > 0]

    def objective(coefficients: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        z = signed @ coefficients
        log_p = special.log_ndtr(z)
        mills = np.exp(-(z**2) / 2 - log_p) / math.sqrt(2 * math.pi)
        information = (signed.T * (weight * mills * (mills + z))) @ signed
        return weight @ log_p, (weight * mills) @ signed, information

    return maximise(objective, np.zeros(design.shape[1]))
