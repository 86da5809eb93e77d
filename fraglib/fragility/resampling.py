"""Bootstrap bands for any estimator."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import FitError, FragilityWarning, InputError, require_whole
from fraglib.fragility.curve import Curve
from fraglib.fragility.intervals import require_level, wilson


@dataclass(frozen=True, eq=False)
class Band:
    """A `curve` and its bootstrap `replicates`. Call it for the lower and upper bounds.

    `failed` counts the resamples that the estimator could not fit, which are left out.
    """

    curve: Curve
    replicates: tuple[Curve, ...] = field(repr=False)
    level: float
    failed: int

    def __call__(self, im: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = self.quantile(im, [(1 - self.level) / 2, (1 + self.level) / 2])
        if hasattr(self.curve.shape, "counts"):
            # Resampling cannot vary a bin whose runs all agree, so Wilson's interval stands in.
            counts = self.curve.shape.counts(np.ravel(im))
            failures, trials = (x.reshape(np.shape(im)) for x in counts)
            unanimous = (failures == 0) | (failures == trials)
            lower, upper = np.where(unanimous, wilson(failures, trials, self.level), (lower, upper))
        return lower, upper

    def quantile(self, im: ArrayLike, q: ArrayLike) -> np.ndarray:
        """Quantiles `q` of the replicates at each intensity, over those with a value there."""
        values = np.array([curve(im) for curve in self.replicates])
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return np.nanquantile(values, np.asarray(q, dtype=float), axis=0)

    @cached_property
    def medians(self) -> np.ndarray:
        """Each replicate's median; NaN for one that never reaches a half."""
        return np.array([curve.median for curve in self.replicates])

    @property
    def median_spread(self) -> float:
        """The standard deviation of ln(median), with a warning if some replicates have none."""
        found = self.medians[np.isfinite(self.medians)]
        if missing := self.medians.size - found.size:
            message = f"{missing} of {self.medians.size} resamples have no median"
            warnings.warn(f"{message}, so its spread is understated", FragilityWarning, 2)
        return float(np.log(found).std(ddof=1)) if found.size > 1 else math.nan


def bootstrap(
    estimator: Callable[..., Curve],
    *columns: ArrayLike,
    resamples: int = 200,
    level: float = 0.95,
    groups: ArrayLike | None = None,
    seed: int = 0,
    **options: Any,
) -> Band:
    """Fit `estimator(*columns, **options)`, then again on rows drawn with replacement.

    Rows that share a label in `groups`, such as runs of one record, are drawn together.
    What the estimator tuned on the full sample (a bandwidth) stays fixed, because the ties in a
    resample would mislead cross-validation.
    """
    require_whole(2, resamples=resamples)
    require_whole(0, seed=seed)
    require_level(level)
    curve = estimator(*columns, **options)
    arrays = [np.asarray(values) for values in columns]
    replicates, reason = [], ""
    with warnings.catch_warnings(action="ignore", category=FragilityWarning):
        for rows in _resampled_rows(len(arrays[0]), groups, resamples, seed):
            drawn = (values[rows] if values.ndim else values for values in arrays)
            try:
                replicates.append(estimator(*drawn, **(options | dict(curve.tuning))))
            except FitError as error:
                reason = str(error)
    failed = resamples - len(replicates)
    message = f"{failed} of {resamples} resamples could not be fitted (the last: {reason})"
    if len(replicates) < 2:
        raise FitError(message)
    if failed:
        warnings.warn(f"{curve.method}: {message}", FragilityWarning, stacklevel=2)
    return Band(curve, tuple(replicates), level, failed)


def _resampled_rows(
    size: int, groups: ArrayLike | None, resamples: int, seed: int
) -> Iterator[np.ndarray]:
    if groups is not None and np.shape(groups) != (size,):
        raise InputError(f"groups must hold one label for each of the {size} rows")
    labels = np.arange(size) if groups is None else np.unique(groups, return_inverse=True)[1]
    count = labels.max() + 1
    if count < 2:
        raise InputError("a bootstrap needs two or more rows, from two or more groups")
    random = np.random.default_rng(seed)
    for _ in range(resamples):
        times = np.bincount(random.integers(count, size=count), minlength=count)
        yield np.repeat(np.arange(size), times[labels])
