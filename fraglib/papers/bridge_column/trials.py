"""Judging the column's curves: on records held out, by resampling, and against luck."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fraglib.errors import FitError, FragilityWarning
from fraglib.fragility import Band, Curve, bootstrap
from fraglib.papers.curve_errors import fit_each, gap

LOGNORMALS = ("MLE", "LR")


@dataclass(frozen=True)
class Contest:
    """The estimators, and for each measure and threshold the intensities of comparison."""

    estimators: Mapping[str, Callable[..., Curve]]
    ranges: Mapping[tuple[str, float], np.ndarray]

    def fit(self, runs: pd.DataFrame, measure: str, threshold: float, *names: str) -> dict:
        """The curves of those of these methods that have an answer for these runs."""
        chosen = {name: self.estimators[name] for name in names}
        return fit_each(chosen, runs[measure], runs["drift"], threshold=threshold, quiet=True)

    def gaps(self, fitted_on: pd.DataFrame, judged_on: pd.DataFrame) -> pd.DataFrame:
        """Each lognormal's gap from the kernel curve of other runs, if all three exist."""
        found = {}
        for (m, t), im in self.ranges.items():
            judge, rivals = self.fit(judged_on, m, t, "KDE"), self.fit(fitted_on, m, t, *LOGNORMALS)
            fair = judge and len(rivals) == len(LOGNORMALS)
            found[m, t] = {
                x: gap(rivals[x], judge["KDE"], im) if fair else np.nan for x in LOGNORMALS
            }
        return pd.DataFrame(found).T.rename_axis(["measure", "threshold"])

    def apart(self, runs: pd.DataFrame) -> float:
        """The largest gap between the two lognormals for PGA, over the thresholds."""
        found = []
        for t in self._thresholds:
            if len(pair := self.fit(runs, "PGA", t, *LOGNORMALS)) == len(LOGNORMALS):
                found.append(gap(pair["MLE"], pair["LR"], self.ranges["PGA", t]))
        return pd.Series(found, dtype=float).max()

    def straying(self, runs: pd.DataFrame) -> float:
        """The lognormals' gap from KDE for PGA at the highest threshold over the lowest."""
        means = []
        for t in (self._thresholds[0], self._thresholds[-1]):
            fitted = self.fit(runs, "PGA", t, *self.estimators)
            kernel, im = fitted.pop("KDE", None), self.ranges["PGA", t]
            found = [gap(curve, kernel, im) for curve in fitted.values()] if kernel else []
            means.append(pd.Series(found, dtype=float).mean())
        return means[1] / means[0]

    def widening(
        self, by_run: Mapping[tuple[str, str], Band], by_record: Mapping[tuple[str, str], Band]
    ) -> pd.Series:
        """The mean width of each band by record over that by run, where the curve rises."""
        found = {}
        for (m, name), band in by_record.items():
            im = self.ranges[m, band.curve.threshold or np.nan]
            if (m, name) in by_run and im.size:
                wide, narrow = (np.ptp(x(im), axis=0).mean() for x in (band, by_run[m, name]))
                found[m, name] = wide / narrow
        return pd.Series(found, dtype=float)

    def bands(self, runs: pd.DataFrame, **options: Any) -> dict[tuple[str, str], Band]:
        """A bootstrap band for each measure and method whose resamples can be fitted."""
        found = {}
        with warnings.catch_warnings(action="ignore", category=FragilityWarning):
            for m in dict.fromkeys(m for m, _ in self.ranges):
                for name, estimator in self.estimators.items():
                    with suppress(FitError):
                        found[m, name] = bootstrap(estimator, runs[m], runs["drift"], **options)
        return found

    @property
    def _thresholds(self) -> list[float]:
        return sorted({t for _, t in self.ranges})
