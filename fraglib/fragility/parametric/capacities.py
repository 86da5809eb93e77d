"""Curves from incremental dynamic analyses, through the intensity at which each record fails."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fraglib.arrays import numbered
from fraglib.errors import FitError
from fraglib.fragility.cloud import cloud
from fraglib.fragility.curve import Curve, Lognormal, announced
from fraglib.fragility.interpolated import Counted, steps
from fraglib.fragility.parametric.concave import censored_normal


class Capacities(NamedTuple):
    """An intensity for each record: where it fails or, if `censored`, the last that it survived."""

    im: np.ndarray
    censored: np.ndarray
    im_range: tuple[float, float]
    warnings: tuple[str, ...]


def capacities(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    threshold: float,
    not_converged: str | None = None,
) -> Capacities:
    """Where the straight lines from the origin through each record's runs first reach `threshold`.

    A record that gets there by collapsing fails halfway between that run and the one before.
    """
    runs = cloud(im, demand, not_converged)
    flags, codes = runs.warnings_at(threshold), numbered("record", record, np.size(im))
    if not_converged == "drop":
        codes = codes[~np.isnan(np.asarray(demand, dtype=float))]
    order = np.lexsort((runs.im, codes))
    x, y, size = runs.im[order], runs.demand[order], order.size
    starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
    first = np.minimum.reduceat(np.where(y >= threshold, np.arange(size), size), starts)
    censored = first == size
    capacity = np.maximum.reduceat(x, starts)
    at, has_one_before = first[~censored], (first > starts)[~censored]
    x0, y0 = (np.where(has_one_before, values[at - 1], 0) for values in (x, y))
    share = np.where(np.isinf(y[at]), 0.5, (threshold - y0) / (y[at] - y0))
    capacity[~censored] = x0 + share * (x[at] - x0)
    if early := np.count_nonzero(~has_one_before):
        flags += (f"{early} record(s) fail at their lowest level, so their capacities are rough",)
    return Capacities(capacity, censored, runs.im_range, flags)


def parallel_lognormals(states: Sequence[Capacities]) -> list[Lognormal]:
    """The likeliest lognormals with one dispersion, for states listed from the mildest."""
    if any(np.unique(state.im[~state.censored]).size < 2 for state in states):
        raise FitError("fewer than two records reach the threshold at different intensities")
    design = np.repeat(np.eye(len(states)), [state.im.size for state in states], axis=0)
    logs = np.log(np.concatenate([state.im for state in states]))
    means, dispersion = censored_normal(design, logs, np.concatenate([s.censored for s in states]))
    return [Lognormal(math.exp(mean), dispersion) for mean in np.maximum.accumulate(means)]


def ida(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    *,
    threshold: float,
    not_converged: str | None = None,
) -> Curve:
    """The lognormal curve from an incremental dynamic analysis, which scales each record up.

    A record's capacity is the intensity at which the straight lines from the origin through its
    runs first reach `threshold`. If it gets there by collapsing, the capacity is halfway between
    that run and the one before. A record that never fails is censored: its capacity is known only
    to lie above its highest intensity. The curve is the likeliest lognormal for these capacities.

    Parameters
    ----------
    im : array_like
        The intensity of each run, positive, in any unit. The result is in the same.
    demand : array_like
        The peak response of each run: infinite for a collapse, and NaN if it did not converge.
    record : array_like
        For each run, a label of the record that was scaled for it. The runs may be in any order.
    threshold : float
        The demand that marks failure, in the unit of `demand`.
    not_converged : {"drop", "fail", "survive"}, optional
        What a run with a NaN demand counts as. Without it, such a run is refused.

    Returns
    -------
    Curve
        Its `parameters` are the `median`, the `dispersion`, and the numbers of `records` and of
        `censored` ones.

    Raises
    ------
    FitError
        If fewer than two records reach the threshold at different intensities, or the likelihood
        has no maximum.
    InputError
        If the arrays differ in length, an intensity, demand or threshold is not positive, or a
        demand is NaN without `not_converged`, or if `record` lacks a label for some run.

    Examples
    --------
    >>> import fraglib as fl
    >>> pga, record = [0.2, 0.4, 0.8] * 3, ["a"] * 3 + ["b"] * 3 + ["c"] * 3
    >>> drift = [0.002, 0.005, 0.012, 0.004, 0.009, 0.020, 0.006, 0.013, 0.031]
    >>> curve = fl.fragility.ida(pga, drift, record, threshold=0.01)
    >>> round(curve.median, 2), round(curve.dispersion, 2)
    (0.45, 0.32)
    """
    found = capacities(im, demand, record, threshold, not_converged)
    (shape,) = parallel_lognormals([found])
    parameters = asdict(shape) | {"records": found.im.size, "censored": int(found.censored.sum())}
    return announced(Curve("ida", shape, found.im_range, threshold, parameters, found.warnings))


def kaplan_meier(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    *,
    threshold: float,
    not_converged: str | None = None,
) -> Curve:
    """The share of records that have failed by each intensity, in an incremental dynamic analysis.

    The curve steps up at each record's capacity, found as in `ida`, and assumes no shape. A record
    that never fails is censored: it counts only up to its highest intensity. After the last step
    the curve is level, and may be under 1.

    Parameters
    ----------
    im : array_like
        The intensity of each run, positive, in any unit. The result is in the same.
    demand : array_like
        The peak response of each run: infinite for a collapse, and NaN if it did not converge.
    record : array_like
        For each run, a label of the record that was scaled for it. The runs may be in any order.
    threshold : float
        The demand that marks failure, in the unit of `demand`.
    not_converged : {"drop", "fail", "survive"}, optional
        What a run with a NaN demand counts as. Without it, such a run is refused.

    Returns
    -------
    Curve
        Its `parameters` are the numbers of `records` and of `censored` ones.

    Raises
    ------
    InputError
        If the arrays differ in length, an intensity, demand or threshold is not positive, or a
        demand is NaN without `not_converged`, or if `record` lacks a label for some run.
    """
    found = capacities(im, demand, record, threshold, not_converged)
    shape = product_limit(found)
    parameters = {"records": found.im.size, "censored": int(found.censored.sum())}
    curve = Curve("kaplan-meier", shape, found.im_range, threshold, parameters, found.warnings)
    return announced(curve)


def product_limit(found: Capacities) -> Counted:
    """Kaplan and Meier's steps, each with the number of records that it is worth."""
    levels, failing = np.unique(found.im[~found.censored], return_counts=True)
    standing = found.im.size - np.searchsorted(np.sort(found.im), levels)
    surviving = np.cumprod(1 - failing / standing)
    # Censored records tell less. So many uncensored ones would give Greenwood's variance.
    with np.errstate(divide="ignore", invalid="ignore"):
        worth = (1 / surviving - 1) / np.cumsum(failing / (standing * (standing - failing)))
    worth = np.fmin.accumulate(np.append(found.im.size, worth))
    return replace(steps(levels, 1 - surviving), runs=worth)
