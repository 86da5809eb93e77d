"""What the trials of `try_procedure` say about the recommended curve, in tables and figures."""

import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from fraglib.comparison import procedure
from fraglib.comparison.entrants import Trial
from fraglib.comparison.problems import Problem
from fraglib.display.plots import fix_margins
from fraglib.display.theme import GREEN, INK, ORANGE, PROBABILITY, method_style, panels
from fraglib.errors import FitError, FragilityWarning, InputError
from fraglib.fragility.resampling import Band
from fraglib.papers.which_method.figures import MEASURES, draw_table, draw_truth, label
from fraglib.tables.assessment.bands import answer_band

LAYOUTS = {"cloud": "Cloud", "stripes": "Stripes", "counts": "Counts", "ida": "Incremental"}
LOGNORMALS = "shrunk", "regression", "mle", "bayes", "ida"
FREE = "shrinkage", "fractions", "kaplan-meier"
_RATIOS = {"cmap": "rocket_r", "norm": LogNorm(1, 4, clip=True)}
_OURS = {"color": GREEN, "linewidth": 2.6, "linestyle": "-"}


def typical(trials: pd.DataFrame, columns: Sequence[str], by: Sequence[str]) -> pd.DataFrame:
    """The geometric mean, over the problems and budgets, of each column's root-mean-square error.

    Only those trials count in which every method that was tried has a curve.
    """
    keys, found = ["layout", "budget", "problem"], {}
    for key, case in trials.groupby(keys):
        errors = case.reindex(columns=columns).dropna(axis=1, how="all").dropna()
        found[key] = np.log((errors**2).mean().clip(lower=1e-12)) / 2
    index = pd.MultiIndex.from_tuples(list(found), names=keys)
    logs = pd.DataFrame(list(found.values()), index, columns, dtype=float)
    return logs.groupby(list(by)).mean().apply(np.exp)


def against_best(trials: pd.DataFrame, columns: Sequence[str], by: Sequence[str]) -> pd.DataFrame:
    """Each method's `typical` error over the least, with a row a method."""
    errors = typical(trials, columns, by)
    return errors.div(errors.min(axis=1), axis=0).T


def rankings(passed: pd.DataFrame, rejected: pd.DataFrame) -> Figure:
    """The ratios of `against_best` by layout and budget, in a row for each verdict of the test."""
    figure, axes = panels(2, len(LAYOUTS), height=2.1, width=9, sharey="row")
    for (top, bottom), (layout, name) in zip(axes.T, LAYOUTS.items(), strict=True):
        for ax, values, verdict in ((top, passed, "passed"), (bottom, rejected, "rejected")):
            if layout in values.columns.unique("layout"):
                draw_table(ax, values[layout], f"{name}: {verdict}", ".2f", **_RATIOS)
            else:
                ax.set_axis_off()
    return figure


def finding(errors: pd.DataFrame, held: pd.DataFrame) -> Figure:
    """Typical errors and the bands' coverage, with a row a budget. Ours is the column "error"."""
    figure, (left, right) = panels(1, 2, height=2.8, width=8, sharex=True)
    for ax, table in ((left, errors), (right, held)):
        for method in ("regression", "mle"):
            ax.plot(table[method], marker="o", markersize=3, **method_style(method))
        ax.plot(table["error"], marker="o", markersize=4, label="What fraglib fit gives", **_OURS)
        ax.set(xscale="log", xlabel="Analyses")
        ax.set_xticks(table.index, [f"{budget:,}" for budget in table.index])
        ax.xaxis.set_minor_locator(NullLocator())
    left.set(title="How far off is the curve?", ylabel=MEASURES["curve"], ylim=(0, None))
    left.legend()
    right.axhline(0.95, color=INK, linewidth=0.6, linestyle=":")
    right.set(title="How often does its 95% band hold the truth?", ylim=(0, 1.03))
    right.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def two_bands(
    problem: Problem, band: Band, plain: Band | None, tail: float | None = None
) -> Figure:
    """A curve in the band that allows for bias, with the edges of a bootstrap and the truth."""
    figure, ax = panels(height=3.2, width=7.5)
    fix_margins(figure)
    im = np.geomspace(problem.grid[0], problem.grid[-1], 150)
    ax.fill_between(
        im, *band(im), color=GREEN, alpha=0.25, linewidth=0, label="The band that allows for bias"
    )
    if plain:
        edges = ax.plot(im, np.transpose(plain(im, tail=tail)), color=ORANGE, linewidth=1)
        edges[0].set_label("A bootstrap's band")
    ax.plot(im, band.curve(im), color=GREEN, label=label(band.curve.method))
    draw_truth(ax, problem, "Intensity (no unit)")
    ax.lines[-1].set_label("True curve")
    ax.collections[-1].remove()
    ax.set(ylabel=PROBABILITY, title=problem.name)
    ax.legend(loc="upper left")
    return figure


def one_study(problem: Problem, layout: str, budget: int, seed: int) -> Figure:
    """`two_bands` for the curve that is recommended in one trial."""
    results = procedure.table(Trial(problem, budget, 0, 0, seed), layout)
    with warnings.catch_warnings(action="ignore", category=FragilityWarning):
        verdict, curves = procedure.answer(results, procedure.LAYOUTS[layout], seed)
        if (curve := curves.get(verdict["method"])) is None:
            raise InputError("these runs all fail, or all survive")
        plain = None
        with suppress(FitError):
            plain = (
                None if curve.method == "bayes" else procedure.bootstrapped(curve, results, seed)
            )
        return two_bands(
            problem, answer_band(curve, results, 0, resamples=200, seed=seed), plain, 0
        )
