"""What an assessment found, as tables, as text and as JSON."""

import json
import math
import textwrap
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

JSON_VERSION = 1
_RANKS_SHOWN = 4  # of single measures, and of pairs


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
        lines = [str(self.results), *fitted_lines(self)]
        for verdict in self.verdicts:
            lines += ["", heading(self, verdict)]
            if any(fit.state == verdict.state for fit in self.fits):
                lines += _indented(readable_curves(self, verdict.state))
            lines += textwrap.wrap(advice(verdict), 98, initial_indent="  ", subsequent_indent="  ")
        if self.comparison:
            lines += ["", "Measures, by the area under the ROC curve of runs held out of the fit"]
            lines += _indented(readable_ranking(self.comparison))
            lines += [f"  {line}" for line in surface_formulas(self.comparison)]
        return "\n".join(lines)


def verdict_rows(assessment: Assessment) -> list[dict[str, Any]]:
    """Each state's test and recommendation."""
    return [
        {"state": state.name, "threshold": state.threshold, "runs": facts.runs}
        | {"failures": facts.failures, "p_value": facts.p_value, "gap": facts.gap}
        | {"recommended": fit and fit.curve.method, "reason": reason}
        for state, facts, fit, reason in assessment.verdicts
    ]


def heading(assessment: Assessment, verdict: Verdict) -> str:
    facts, things = verdict.facts, "records" if verdict.facts.layout == "ida" else "runs"
    count = f"reached in {facts.failures:,} of {facts.runs:,} {things}"
    count = "above the censoring limit" if facts.censored else count
    return f"{assessment.results.describe(verdict.state)}: {count}"


def advice(verdict: Verdict) -> str:
    method = verdict.fit.curve.method if verdict.fit else "none"
    return f"Recommended: {method}. {verdict.reason}"


def readable_curves(assessment: Assessment, state: State) -> pd.DataFrame:
    """One state's curves, with the numbers as text."""
    rows = []
    fits = [fit for fit in assessment.fits if fit.state == state]
    for fit in fits:
        row = {"method": fit.curve.method, "median": _text(fit.curve.median, "#.4g")}
        if any(other.band for other in fits):
            row["95% interval"] = " to ".join(_text(x, "#.3g") for x in fit.median_interval)
        row["dispersion"] = _text(fit.curve.dispersion, ".4f")
        if fit.risk:
            interval = " to ".join(f"{x:.2e}" for x in fit.risk.interval or ())
            row["annual rate"] = f"{fit.risk.rate:.2e}" + (f" ({interval})" if interval else "")
            row["outside data"] = f"{fit.risk.outside:.0%}"
        rows.append(row)
    return pd.DataFrame(rows)


def readable_ranking(comparison: Comparison) -> pd.DataFrame:
    """The best measures and pairs of each state, with the numbers as text."""
    ranking = comparison.ranking
    best = ranking.groupby(["state", ranking["second"] == ""]).cumcount() < _RANKS_SHOWN
    rows = [
        {
            "state": row["state"],
            "measures": " and ".join(filter(None, (row["first"], row["second"]))),
        }
        | {"area": f"{row['area']:.3f}", "spread": f"{row['spread']:.3f}"}
        for row in ranking[best].to_dict("records")
    ]
    return pd.DataFrame(rows)


def surface_formulas(comparison: Comparison) -> list[str]:
    lines = []
    for state, surface in comparison.surfaces.items():
        terms = (f" {b:+.3f} ln {name}" for name, b in surface.parameters["slopes"].items())
        lines.append(
            f"Surface for {state}: Phi({surface.parameters['intercept']:.3f}{''.join(terms)})"
        )
    return lines


def fitted_lines(assessment: Assessment) -> list[str]:
    """The demand model behind the regression curves, which all states share."""
    results = assessment.results
    line = next(
        (f.curve.parameters for f in assessment.fits if "slope" in f.curve.parameters), None
    )
    if line is None or results.edp is None:
        return []
    counts = f" ({line['runs']:,} runs, {line['censored']:,} censored)" if "runs" in line else ""
    return [
        f"Regression: ln {results.edp.name} = {line['intercept']:.4f} + {line['slope']:.4f} "
        f"ln {results.im.name}, sigma {line['sigma']:.4f}{counts}"
    ]


def _text(value: float, style: str) -> str:
    return "?" if math.isnan(value) else format(value, style).rstrip(".")


def _indented(frame: pd.DataFrame) -> list[str]:
    rows = [list(frame), *frame.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _plain(value: Any) -> Any:
    """A value as JSON can hold it, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
