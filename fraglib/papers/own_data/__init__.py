"""What notebook 09 needs, beyond the exported names."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from IPython.display import HTML, display
from matplotlib.figure import Figure

from fraglib.display import report_figures
from fraglib.display.report import answer_html, comparison_html
from fraglib.display.theme import PALETTE, PROBABILITY, legend, literal, log_axes, panels
from fraglib.errors import FragilityWarning, InputError, require_known
from fraglib.fragility import add_dispersion, annual_rate
from fraglib.studies.collection import ROOT
from fraglib.tables import Assessment, Results

__all__ = [
    "ROOT",
    "chosen_group",
    "example",
    "reading_options",
    "report_figures",
    "show_answer",
    "show_comparison",
    "with_added",
]

_RUNS = 1000  # in the example's table
_EXAMPLE: dict[str, list[Any]] = {"im": ["pga", "pgv", "sa(0.61)"], "thresholds": [0.005, 0.01]}
_KEYWORDS = (
    "im edp thresholds wide pairs failures grade capacity trials exclusive order record "
    "ends_at_collapse by where not_converged unit measure"
)


def example(parameters: Mapping[str, Any], runs: int) -> dict[str, Any]:
    """The parameters that describe the example, or its first `runs` rows."""
    if runs > _RUNS:
        raise InputError(f"runs is at most {_RUNS:,}, which the example holds, not {runs:,}")
    folder = ROOT / "data" / "examples"
    found: dict[str, Any] = {"table": folder / "steel_frame.csv"}
    if runs < _RUNS:
        found["options"] = {"cells": f"1:{runs + 1}"} | parameters["options"]
    first = next(iter(np.ravel(parameters["im"])), None)
    if not parameters["unit"] and first in _EXAMPLE["im"]:
        found["unit"] = "m/s" if first == "pgv" else "m/s2"
    if not parameters["hazard"] and first == "pga":
        found["hazard"] = folder / "hazard.csv"
    if not parameters["loss_ratios"] and parameters["thresholds"] == _EXAMPLE["thresholds"]:
        found["loss_ratios"] = [0.02, 0.1]
    return found


def reading_options(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `tables.read`, less those left at values that suit only the example."""
    options = parameters["options"]
    given = {name: parameters[name] for name in _KEYWORDS.split() if parameters[name]} | options
    other = {x for x in ("wide", "pairs", "failures", "grade", "capacity") if given.get(x)}
    unused = {"edp"} if other else set()
    if other & {"failures", "capacity"}:
        unused |= {"thresholds", "record", "not_converged"}
    unused |= {name for name, value in _EXAMPLE.items() if other and given.get(name) == value}
    if other & {"wide", "pairs"}:
        unused.discard("thresholds")
    return {name: value for name, value in given.items() if name not in unused} | options


def chosen_group(results: Results, name: str) -> Results:
    """The group of this name, or else the first; or the whole table if it has no groups."""
    if not results.groups:
        return results
    require_known("group", name := str(name) or next(iter(results.groups)), results.groups)
    return results.groups[name]


def show_answer(found: Assessment) -> None:
    """The lines with which the report opens."""
    display(HTML(answer_html(found)))


def show_comparison(found: Assessment) -> None:
    """The report's tables of every method's curve."""
    display(HTML("\n".join(comparison_html(found))))


def with_added(found: Assessment, added: float) -> Figure:
    """Each state's curve with and without an added dispersion, and what that does to its rate."""
    figure, ax = panels(width=8, height=2.9)
    fits = [verdict.fit.bare or verdict.fit for verdict in found.verdicts if verdict.fit]
    for fit, colour in zip(fits, PALETTE, strict=False):
        wide, label = add_dispersion(fit.curve, added), f" {literal(fit.state.name)}"
        if found.hazard:
            with warnings.catch_warnings(action="ignore", category=FragilityWarning):
                old, new = (annual_rate(curve, found.hazard).rate for curve in (fit.curve, wide))
            label += f": annual rate {new / old - 1:+.0%}" if old else ""
        im = np.geomspace(*fit.curve.im_range, 200)
        ax.plot(im, fit.curve(im), ":", color=colour)
        ax.plot(im, wide(im), color=colour, label=label)
    ax.set(xlabel=literal(str(found.results.im)), ylabel=PROBABILITY, ylim=(-0.02, 1.02))
    log_axes(ax, "x")
    if fits:
        legend(ax, loc="upper left")
    return figure
