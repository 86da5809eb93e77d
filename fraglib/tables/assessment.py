"""What an assessment found, as tables, as text and as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fraglib.errors import require_known
from fraglib.fragility.curve import Curve
from fraglib.fragility.hazard_curve import Hazard
from fraglib.fragility.recommendation import Facts
from fraglib.fragility.resampling import Band
from fraglib.fragility.risk import Risk
from fraglib.tables.bands import LEVEL, POINTS
from fraglib.tables.comparison import Comparison
from fraglib.tables.results import Results, State
from fraglib.tables.wording import summary

JSON_VERSION = 1


@dataclass(frozen=True, eq=False)
class Fit:
    """One method's curve for one state, with its band and annual rate if they were asked for."""

    state: State
    curve: Curve
    band: Band | None = None
    risk: Risk | None = None

    @cached_property
    def median_interval(self) -> tuple[float, float]:
        """NaN at an end that lies beyond the data, for a curve that stops with them."""
        if self.band is None:
            return math.nan, math.nan
        medians = self.band.medians.copy()
        for k in np.flatnonzero(np.isnan(medians)):
            start = self.band.replicates[k](self.band.replicates[k].im_range[0])
            medians[k] = -math.inf if start >= 0.5 else math.inf
        tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        low, high = np.quantile(medians, tails, method="closest_observation").tolist()
        return (low if math.isfinite(low) else math.nan, high if math.isfinite(high) else math.nan)

    @cached_property
    def points(self) -> pd.DataFrame:
        """The curve and its band across the data, less the intensities where it has no value."""
        im = np.geomspace(*self.curve.im_range, POINTS)
        points = pd.DataFrame({"im": im, "probability": self.curve(im)})
        if self.band:
            points["lower"], points["upper"] = self.band(im)
        return points.dropna(subset="probability")

    def row(self) -> dict[str, Any]:
        row = {
            "state": self.state.name,
            "threshold": self.state.threshold,
            "method": self.curve.method,
            "median": self.curve.median,
            "median_lower": self.median_interval[0],
            "median_upper": self.median_interval[1],
            "dispersion": self.curve.dispersion,
        }
        if self.risk:
            lower, upper = self.risk.interval or (math.nan, math.nan)
            row |= {"annual_rate": self.risk.rate, "rate_lower": lower, "rate_upper": upper}
            row["rate_outside_data"] = self.risk.outside
        return row


class Verdict(NamedTuple):
    """A state's `facts`, which hold the test of the lognormal, and the `fit` recommended."""

    state: State
    facts: Facts
    fit: Fit | None
    reason: str


@dataclass(frozen=True, eq=False)
class Assessment:
    """Every curve fitted to a table, and what to make of them. Printing it gives a summary."""

    results: Results
    fits: tuple[Fit, ...]
    verdicts: tuple[Verdict, ...]
    comparison: Comparison | None
    hazard: Hazard | None
    warnings: tuple[str, ...]

    def curves(self, method: str | None = None) -> dict[str, Curve]:
        """One method's curves by the name of their state; by default, the recommended ones."""
        if method is None:
            return {v.state.name: v.fit.curve for v in self.verdicts if v.fit}
        require_known("method", method, dict.fromkeys(fit.curve.method for fit in self.fits))
        return {fit.state.name: fit.curve for fit in self.fits if fit.curve.method == method}

    def table(self) -> pd.DataFrame:
        """A row for each curve: its median with a 95% interval, its dispersion, and its rate."""
        chosen = [verdict.fit for verdict in self.verdicts]
        return pd.DataFrame([fit.row() | {"recommended": fit in chosen} for fit in self.fits])

    def to_json(self) -> str:
        """Everything, in the table's own units; docs/your-data.md lists the fields."""
        results, comparison = self.results, self.comparison
        curves = [
            row | {"parameters": fit.curve.parameters} | fit.points.to_dict("list")
            for fit, row in zip(self.fits, self.table().to_dict("records"), strict=True)
        ]
        document = {
            "version": JSON_VERSION,
            "table": {"source": results.source, "layout": results.layout, "runs": results.runs}
            | {"records": results.records, "measure": results.im.name, "unit": results.im.unit},
            "curves": curves,
            "states": verdict_rows(self),
            "ranking": comparison.ranking.to_dict("records") if comparison else [],
            "surfaces": [
                {"state": state, "measures": surface.names} | surface.parameters
                for state, surface in (comparison.surfaces if comparison else {}).items()
            ],
            "warnings": self.warnings,
        }
        return json.dumps(_plain(document), allow_nan=False)

    def __str__(self) -> str:
        return summary(self)


def verdict_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """Each state's test and recommendation."""
    return [
        {"state": state.name, "threshold": state.threshold, "runs": facts.runs}
        | {"failures": facts.failures, "p_value": facts.p_value, "gap": facts.gap}
        | {"recommended": fit and fit.curve.method, "reason": reason}
        for state, facts, fit, reason in assessment.verdicts
    ]


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
