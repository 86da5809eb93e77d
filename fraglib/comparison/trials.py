"""Running the same studies many times over, for every method."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from fraglib.campaign.runner import cores
from fraglib.comparison.methods import METHODS, Method, Trial, resolved
from fraglib.comparison.problems import Problem, Split
from fraglib.comparison.scores import Case, Comparison, Outcomes
from fraglib.errors import FitError, FragilityWarning, InputError, require_whole
from fraglib.fragility.curve import Curve
from fraglib.fragility.resampling import Band
from fraglib.fragility.risk import filled

BUDGETS = (30, 100, 300, 1000, 3000, 10_000)
_FULLY_BANDED = 300  # above this budget, fewer trials have a band


def compare(
    problems: Sequence[Problem],
    methods: Sequence[str | Method | Callable[..., Any]] = tuple(METHODS),
    *,
    budgets: Sequence[int] = BUDGETS,
    trials: int = 200,
    bands: int = 30,
    seed: int = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Comparison:
    """Give every method each budget of analyses on each problem, `trials` times over.

    A method is a name, or your own `estimator(im, demand, threshold)`, which returns a function
    from intensities to probabilities and raises `FitError` where it has no answer. It gets the
    same runs as "mle". The first `bands` trials are bootstrapped too; above 300 analyses their
    number falls as the budget's square root. Results depend neither on the other methods nor on
    `jobs`, the number of processes.
    """
    if isinstance(problems, Problem) or isinstance(methods, str) or callable(methods):
        raise InputError("problems and methods are sequences; put a single one in a list")
    if not all(isinstance(problem, Problem) for problem in problems):
        raise InputError("make each problem with closed_form or simulated")
    entered, jobs = [resolved(method) for method in methods], cores() if jobs is None else jobs
    _require_distinct("problem", [problem.name for problem in problems])
    _require_distinct("method", [method.name for method in entered])
    _require_distinct("budget", np.ravel(budgets).tolist())
    for budget in np.ravel(budgets).tolist():
        require_whole(10, **{"a budget": budget})
    require_whole(2, trials=trials)
    require_whole(0, bands=bands, seed=seed)
    require_whole(1, jobs=jobs)
    cases = [(problem, method) for problem in problems for method in entered]
    settings = sorted(np.ravel(budgets).tolist()), trials, bands, seed
    workers = Parallel(min(jobs, len(cases)), return_as="generator", max_nbytes=None)
    done = workers(delayed(_series)(*case, *settings) for case in cases)
    found: dict[Case, Outcomes | str] = {}
    for series in tqdm(done, total=len(cases), unit="case", disable=not progress, delay=1):
        found |= series
    return Comparison({problem.name: problem for problem in problems}, found)


def _require_distinct(kind: str, names: list[Any]) -> None:
    if not names:
        raise InputError(f"there is no {kind} to compare")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"the {kind} {name!r} is given twice; each needs a name of its own")


def _series(
    problem: Problem, method: Method, budgets: list[int], trials: int, bands: int, seed: int
) -> dict[Case, Outcomes | str]:
    """For each budget, the outcomes of a method's trials, or why there are none."""
    found: dict[Case, Outcomes | str] = {}
    for budget in budgets:
        case, pool = (problem.name, budget, method.name), problem.splits[0].pool.size
        if reason := "the pool is too small" if budget > pool else method.obstacle(problem, budget):
            found[case] = reason
            continue
        count = min(trials, method.most(problem, budget)) if method.most else trials
        if budget == pool:  # a split then has only one sample to give
            count = min(count, max(len(problem.splits), 2))
        banded = math.ceil(bands * min(1, math.sqrt(_FULLY_BANDED / budget)))
        with warnings.catch_warnings(action="ignore", category=FragilityWarning):
            found[case] = _repeat(problem, method, budget, count, banded, seed)
    return found


def _repeat(
    problem: Problem, method: Method, budget: int, count: int, banded: int, seed: int
) -> Outcomes:
    splits = np.arange(count) % (1 if method.tied else len(problem.splits))
    seeds = np.random.SeedSequence([seed, budget, *problem.name.encode()]).generate_state(count)
    curves, held = np.full((count, problem.grid.size), np.nan), np.full(count, np.nan)
    for k, split in enumerate(splits.tolist()):
        found = _attempt(method, Trial(problem, budget, k, split, int(seeds[k])), k < banded)
        if isinstance(found, Band):
            held[k], found = _coverage(found, problem, problem.splits[split]), found.curve
        if found is not None:
            curves[k] = _values(found, problem.grid)
    return Outcomes(curves, splits, held)


def _attempt(method: Method, trial: Trial, banded: bool) -> Curve | Band | None:
    """A band if one is wanted and can be had, or else a curve, or else nothing."""
    try:
        return method.fit(trial, banded)
    except FitError:
        return _attempt(method, trial, False) if banded else None


def _values(curve: Curve, grid: np.ndarray) -> np.ndarray:
    """A curve at the grid, with its gaps filled as for an annual rate."""
    values = np.asarray(curve.shape(grid.copy()), dtype=float)
    if values.shape != grid.shape or (np.abs(values - 0.5) > 0.5 + 1e-9).any():
        raise InputError(
            f"the curve of {curve.method} must give a probability from 0 to 1, or NaN, "
            "for each intensity in an array"
        )
    return filled(np.log(grid), values)


class _Extremes(Band):
    """A band from the least and the greatest of its few replicates."""

    def quantile(self, im: Any, q: Any) -> np.ndarray:
        values = [curve.shape(im) for curve in self.replicates]
        return np.array([np.fmin.reduce(values), np.fmax.reduce(values)])


def _coverage(band: Band, problem: Problem, split: Split) -> float:
    """The share of the rising range in which a band holds the reference, where it has bounds.

    The reference's own 95% interval is added to each side of the band, in quadrature.
    """
    points = np.flatnonzero(problem.rising)[::3]
    im, truth, slack = problem.grid[points], split.truth[points], 1.96 * split.error[points]
    lower, upper = _Extremes(band.curve, band.replicates, band.level, band.failed)(im)
    centre = np.clip(band.curve.shape(im), lower, upper)
    allowed = np.hypot(np.where(truth < centre, centre - lower, upper - centre), slack)
    known = ~np.isnan(allowed)
    return float(np.mean((np.abs(truth - centre) <= allowed)[known])) if known.any() else np.nan
