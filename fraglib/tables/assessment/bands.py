"""The bands of a table's curves: one that allows for bias, and bootstraps of bounded cost.

A resample of a large table holds m of its n runs, and its departure from the full curve is
scaled by sqrt(m / n): the m-out-of-n bootstrap (Bickel, Götze and van Zwet 1997). Shapes that
keep every run are replaced by tables of their values, so that later use of a band is cheap.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fraglib.errors import FitError
from fraglib.fragility import robust
from fraglib.fragility.curve import Curve, Lognormal
from fraglib.fragility.interpolated import Counted, Interpolated
from fraglib.fragility.nonparametric.binned import Binned
from fraglib.fragility.nonparametric.kernel_density import Kernel
from fraglib.fragility.nonparametric.stripes import compacted
from fraglib.fragility.resampling import Band, attempt, bands, resampled
from fraglib.tables.assessment.estimates import is_censored, known_demands, record_capacities
from fraglib.tables.results import Results, Sample

LEVEL = 0.95
POINTS = 81  # at which curves are reported
_FINER = 4  # times as many, in a table that stands for a shape
_BEYOND = np.geomspace(1.1, 100, 10)  # factors by which such a table passes the data
_FEWEST_RUNS, _MOST_RUNS = 4_000, 50_000  # in a resample of a large table
_RARE_OUTCOMES, _FEWEST_RECORDS = 100, 100  # that such a resample should hold


def answer_band(curve: Curve, results: Results, state: int, *, resamples: int, seed: int) -> Band:
    """The band that allows for bias, around any curve of a state. It refits nothing.

    It suits a Bayesian curve too, unless the user gave a prior: that curve's credible band takes
    the shape to be lognormal, and so misses a plateau. It raises FitError where the outcomes cannot
    bound the curve, as past a censoring limit.
    """
    sample, threshold = results.sample, results.states[state].threshold
    if is_censored(results, state):
        raise FitError("no outcome is known above the censoring limit")
    if results.has_capacities:
        tally = robust.of_capacities(record_capacities(results, sample, state))
    elif sample.demand is None or not threshold:
        failures, trials = 1.0 * sample.reached[:, state], 1.0 * sample.trials
        tally = robust.of_counts(sample.im, failures, trials, sample.record)
    else:
        ratio = np.where(np.isnan(sample.demand), 0, known_demands(results, sample) / threshold)
        tally = robust.of_runs(sample.im, ratio, sample.record)
    return robust.band_from(curve, tally, resamples, LEVEL, seed)


def light(curve: Curve) -> Curve:
    """The curve, as a table of its values if it holds so many runs that it is slow to call."""
    shape = curve.shape
    if isinstance(shape, Kernel) and shape.log_im.size > _MOST_RUNS:
        return replace(curve, shape=_joined(im := _levels(curve, _FINER), shape(im)))
    if isinstance(shape, Binned) and shape.im.size > _MOST_RUNS:
        failures, runs = shape.counts(im := _levels(curve, _FINER))
        share = failures / np.where(runs > 0, runs, np.nan)
        return replace(curve, shape=Counted(im, share, span=(im[0], im[-1]), runs=runs))
    return curve


def light_bands(
    curves: list[Curve],
    refit: Callable[[Sample], list[Curve]],
    sample: Sample,
    *,
    resamples: int,
    seed: int,
) -> list[Band]:
    """A band for each of the `curves`, which `refit` gives from any sample."""
    if sample.demand is None:
        sample = Sample(*compacted(*sample[:3]))
    size, whole = _resample_size(sample)
    roles = "im", "failures", "trials", "demand", "record"
    data = {role: values for role, values in zip(roles, sample, strict=True) if values is not None}
    drawn = resampled(data, sample.record, resamples, seed, size)
    fits = (attempt(lambda x: refit(Sample._make(map(x.get, roles))), columns) for columns in drawn)
    weight = math.sqrt(size / whole)
    return [
        replace(band, replicates=_replicates(band.curve, band.replicates, weight))
        for band in bands(curves, fits, LEVEL)
    ]


def _replicates(curve: Curve, fits: tuple[Curve, ...], weight: float) -> tuple[Curve, ...]:
    """The fits, each moved towards the curve until `weight` of its departure is left."""
    if weight == 1 and not isinstance(curve.shape, Kernel | Binned):
        return fits
    shapes: list[Any] = [_between(curve.shape, fit.shape, weight) for fit in fits]
    if None in shapes:
        coarse, fine = _levels(curve, 1), _levels(curve, _FINER)
        at_coarse, at_fine = curve.shape(coarse), curve.shape(fine)
        departures = (np.interp(fine, coarse, fit.shape(coarse) - at_coarse) for fit in fits)
        shapes = [_joined(fine, np.clip(at_fine + weight * d, 0, 1)) for d in departures]
    return tuple(Curve(curve.method, shape, curve.im_range, curve.threshold) for shape in shapes)


def _between(start: Any, end: Any, weight: float) -> Lognormal | None:
    if isinstance(start, Lognormal) and isinstance(end, Lognormal):
        # The probit's line is what is nearly normal, so that is what is moved.
        slope = (1 - weight) / start.dispersion + weight / end.dispersion
        shift = weight * math.log(end.median / start.median) / end.dispersion / slope
        return Lognormal(start.median * math.exp(shift), 1 / slope)
    return None


def _levels(curve: Curve, fineness: int) -> np.ndarray:
    low, high = curve.im_range
    inside = np.geomspace(low, high, fineness * (POINTS - 1) + 1)
    return np.concatenate([low / _BEYOND[::-1], inside, high * _BEYOND])


def _joined(im: np.ndarray, probability: np.ndarray) -> Interpolated:
    return Interpolated(im, probability, span=(im[0], im[-1]))


def _resample_size(sample: Sample) -> tuple[int, int]:
    """The rows, or the records, that a resample holds, and those that the table holds."""
    size = sample.im.size
    if sample.demand is None:
        return size, size
    failures = sample.reached.sum(axis=0)
    rarer = [k for k in np.minimum(failures, size - failures) if k] or [size]
    runs = min(max(_FEWEST_RUNS, size * _RARE_OUTCOMES // min(rarer)), _MOST_RUNS, size)
    if sample.record is None:
        return runs, size
    records = int(sample.record[-1]) + 1
    return min(max(records * runs // size, _FEWEST_RECORDS), records), records
