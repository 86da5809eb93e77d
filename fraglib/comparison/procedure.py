"""Trials of all that `fraglib fit` does: test the lognormal, choose a curve, and draw its band."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fraglib.comparison.entrants import RESAMPLES, Trial
from fraglib.comparison.problems import Problem
from fraglib.comparison.scores import HAZARD_SLOPE, rate_weights
from fraglib.comparison.trials import (
    checked,
    coverage,
    in_parallel,
    repeated,
    require_distinct,
    trial_seeds,
    values_at,
)
from fraglib.errors import FitError, InputError, require_known, require_whole
from fraglib.fragility.curve import Curve
from fraglib.fragility.recommendation import recommend, rejected
from fraglib.fragility.resampling import Band, percentiles
from fraglib.tables.assessment.bands import answer_band, light_bands
from fraglib.tables.assessment.diagnosis import diagnose
from fraglib.tables.assessment.estimates import fit
from fraglib.tables.results import Label, Results, Sample, State

_OF_DEMANDS = "shrinkage", "shrunk", "mle", "regression"
LAYOUTS = {
    "cloud": _OF_DEMANDS,
    "scaled": _OF_DEMANDS,
    "stripes": ("mle", "shrunk", "regression", "shrinkage", "fractions"),
    "counts": ("mle", "fractions"),
    "ida": ("ida", "mle", "regression", "kaplan-meier"),
}
"""The methods that are tried on each layout. The first is the one that is bootstrapped."""

_SCALES = 0.85, 1.2  # at which a scaled cloud runs each motion
_OVERSHOOT = 0.4  # the most by which levels pass the curve's rise, in ln(im)
_BAYES_UP_TO = 100  # analyses. With more it is slow, and as good as the same as "mle"


def try_procedure(
    problems: Sequence[Problem],
    layouts: Sequence[str] = tuple(LAYOUTS),
    *,
    budgets: Sequence[int] = (30, 300, 3000),
    trials: int = 40,
    bootstraps: int = 0,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Try the recommended curve and its band many times over, on problems with a known curve.

    A trial makes a table of runs, tests the lognormal, takes the curve that `fraglib fit` would
    recommend, and gives it the band of `robust_band`. The rival curves are fitted to the same runs.

    Parameters
    ----------
    problems : sequence of Problem
        From `closed_form` or `simulated`. A simulated one cannot be scaled, so it has only clouds.
    layouts : sequence of str, optional
        By default, all five. "cloud" draws motions at random, and "scaled" runs each at 0.85 and
        1.2 times its size. "stripes" has different motions at each of 10 levels (5, for under 100
        analyses), which pass the curve's rise by up to half. "counts" keeps only their outcomes.
        "ida" runs the same motions at every one of those levels.
    budgets : sequence of int, default (30, 300, 3000)
        The numbers of analyses, each 10 or more. One that is larger than a pool is skipped.
    trials : int, default 40
        The number of trials of each problem, layout and budget, 2 or more.
    bootstraps : int, default 0
        How many of the first trials also get a bootstrap band, for comparison: that of "shrinkage"
        for clouds, "mle" for stripes and counts, and "ida" for incremental analyses.
    seed : int, default 0
        Fixes the runs that each trial draws.
    jobs : int, optional
        The number of processes. By default, one for each core.
    progress : bool, default True
        Whether to show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A row for each trial, with its `problem`, `layout` and `budget`, whether the test `rejected`
        the lognormal, and the `method` recommended. That curve's root-mean-square `error` in
        probability is taken where the truth is from 2% to 98%. The band `held` that share of the
        range, at a mean `width`; `rate_held` says whether it held the annual rate. Then come
        `bootstrap_held`, `bootstrap_width`, and a column of errors for each rival. What a trial
        lacks is NaN: it has no curve if no run fails, or all do.

    Raises
    ------
    InputError
        If a layout is unknown or suits no problem, a number is out of its range, or the problems,
        layouts or budgets are empty or hold one twice.
    """
    layouts = [layouts] if isinstance(layouts, str) else list(layouts)
    require_distinct("layout", layouts)
    for layout in layouts:
        require_known("layout", layout, LAYOUTS)
    require_whole(0, bootstraps=bootstraps)
    budgets, *settings = checked(problems, budgets, trials, bootstraps, seed)
    cases = [
        (problem, layout, fitting, *settings)
        for problem in problems
        for layout in layouts
        if (problem.scaled or layout == "cloud")
        and (fitting := [budget for budget in budgets if budget <= problem.splits[0].pool.size])
    ]
    if not cases:
        raise InputError("nothing to try: a simulated problem has only clouds, within its pool")
    rows = pd.DataFrame([row for x in in_parallel(_series, cases, jobs, progress) for row in x])
    first = "problem layout budget rejected method error held width rate_held"
    first += " bootstrap_held bootstrap_width"
    return rows.reindex(columns=list(dict.fromkeys([*first.split(), *rows])))


def table(trial: Trial, layout: str) -> Results:
    """The runs of one trial, as they would be read from a file."""
    problem, rows, random = trial.problem, trial.rows, np.random.default_rng([trial.seed, 2])
    if layout == "cloud":
        im, demand = problem.im[rows, None], trial.analyse(rows)
    else:
        assert problem.scaled
        if layout == "scaled":
            im = problem.im[rows[: rows.size // 2], None] * _SCALES
        else:
            ends = problem.grid[[0, -1]] * np.exp(random.uniform(0, _OVERSHOOT, 2) * [-1, 1])
            count = 5 if trial.budget < 100 else 10
            im = np.tile(np.geomspace(ends[0], ends[1], count), (trial.budget // count, 1))
            im = im if layout == "ida" else im.reshape(-1, 1)
        demand = problem.scaled(rows[: len(im)], im, random).ravel()
    record = np.repeat(np.arange(len(im)), im.shape[1]) if im.shape[1] > 1 else None
    reached, known = (demand >= problem.threshold)[:, None], layout != "counts"
    sample = Sample(im.ravel(), reached, np.ones(im.size), demand if known else None, record)
    state, kind = State("failure", problem.threshold), "cloud" if layout == "scaled" else layout
    return Results(problem.name, kind, Label("im"), None, (state,), sample, {})


def answer(results: Results, methods: Sequence[str], seed: int) -> tuple[dict[str, Any], dict]:
    """The test's verdict and the method recommended, and the curves of the `methods` that fit."""
    curves: dict[str, Curve] = {}
    facts = diagnose(results, 0, seed)

    def attempt(method: str) -> None:
        with suppress(FitError):
            (curves[method],) = fit(method, results, results.sample, [0])

    for method in methods:
        attempt(method)
    if (chosen := recommend(facts, ["bayes", *curves]).method) and chosen not in curves:
        attempt(chosen)
    return {"rejected": bool(rejected(facts)), "method": chosen}, curves


def bootstrapped(curve: Curve, results: Results, seed: int) -> Band:
    """The curve's bootstrap, of so few resamples that their range stands for the middle 95%."""
    refit = partial(fit, curve.method, results, states=[0])
    return light_bands([curve], refit, results.sample, resamples=RESAMPLES, seed=seed)[0]


def _series(
    problem: Problem, layout: str, budgets: list[int], trials: int, bootstraps: int, seed: int
) -> list[dict[str, Any]]:
    rows: list[Any] = []
    for budget in budgets:
        seeds = trial_seeds(problem, budget, trials, seed).tolist()
        each = [Trial(problem, budget, k, k % len(problem.splits), x) for k, x in enumerate(seeds)]
        rows += repeated(partial(_row, layout, bootstraps), each)
    return rows


def _row(layout: str, bootstraps: int, trial: Trial) -> dict[str, Any]:
    problem, results = trial.problem, table(trial, layout)
    methods = [*LAYOUTS[layout], *["bayes"] * (trial.budget <= _BAYES_UP_TO)]
    row, curves = answer(results, methods, trial.seed)
    truth = problem.splits[trial.split].truth
    for method, curve in curves.items():
        row[method] = math.sqrt(
            np.mean((values_at(curve, problem.grid) - truth)[problem.rising] ** 2)
        )
    row |= {"problem": problem.name, "layout": layout, "budget": trial.budget}
    if row["method"] not in curves:
        return row
    row["error"] = row[row["method"]]
    with suppress(FitError):
        band = answer_band(curves[row["method"]], results, 0, resamples=200, seed=trial.seed)
        row["held"], row["width"] = coverage(band, trial)
        row["rate_held"] = _rate_held(band, problem.grid, truth)
    if trial.number < bootstraps and methods[0] in curves:
        with suppress(FitError):
            band = bootstrapped(curves[methods[0]], results, trial.seed)
            row["bootstrap_held"], row["bootstrap_width"] = coverage(band, trial, 0)
    return row


def _rate_held(band: Band, grid: np.ndarray, truth: np.ndarray) -> float:
    weights = rate_weights(grid, HAZARD_SLOPE)
    low, high = percentiles([one.shape(grid) @ weights for one in band.replicates], band.tails)
    return float(low <= truth @ weights <= high)
