"""The facts about one damage state that decide which curve to use."""

import numpy as np

from fraglib.errors import FitError
from fraglib.fragility.nonparametric.stripes import in_stripes
from fraglib.fragility.parametric.capacities import Capacities
from fraglib.fragility.parametric.goodness import lognormal_test
from fraglib.fragility.recommendation import Facts
from fraglib.tables.assessment.estimates import is_censored, record_capacities
from fraglib.tables.results import Results

_MOST_LEVELS = 40  # at which outcomes are counted


def diagnose(results: Results, state: int, seed: int) -> Facts:
    """Count the outcomes, and test the lognormal on those that are independent."""
    sample = results.sample
    runs, failures = results.runs, int(sample.reached[:, state].sum())
    if is_censored(results, state):
        return Facts(results.layout, runs, failures, censored=True)
    try:
        if results.has_capacities:
            found = record_capacities(results, sample, state)
            runs, failures = found.im.size, int(np.count_nonzero(~found.censored))
            if failures < 2:
                raise FitError("one capacity has no shape to test")
            test = lognormal_test(*_by_level(found, results), same_records=True, seed=seed)
        else:
            if sample.record is not None:  # one run of each record, drawn by lot
                lengths = np.bincount(sample.record)
                lots = np.random.default_rng(seed).integers(lengths)
                sample = sample.take(np.cumsum(lengths) - lengths + lots)
            test = lognormal_test(sample.im, sample.reached[:, state], sample.trials, seed=seed)
    except FitError:
        return Facts(results.layout, runs, failures)
    return Facts(results.layout, runs, failures, *test)


def observed(results: Results, state: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Intensities, failures and trials in a few dozen groups, to plot beside the curves."""
    sample = results.sample
    unlisted = results.layout == "capacities" and not sample.reached[:, state].any()
    if unlisted or is_censored(results, state):
        return np.empty(0), np.empty(0), np.empty(0)
    if results.has_capacities:
        return _by_level(record_capacities(results, sample, state), results)
    return in_stripes(sample.im, sample.reached[:, state], sample.trials, most=_MOST_LEVELS)


def _by_level(found: Capacities, results: Results) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The records that have failed by each level run, as far as every record's fate is known."""
    im = results.sample.im
    if results.layout == "capacities":  # levels at the capacities themselves would blunt the test
        im = np.geomspace(found.im.min() / 1.1, found.im.max() * 1.1, _MOST_LEVELS // 2)
    levels = np.unique(im[im <= found.im[found.censored].min(initial=np.inf)])
    failed = np.sort(found.im[~found.censored])
    near = (levels > failed.min(initial=np.inf) / 2) & (levels < 2 * failed.max(initial=0))
    if levels.size > _MOST_LEVELS and near.any():
        levels = levels[near]
    levels = levels[:: levels.size // _MOST_LEVELS + 1]
    return levels, np.searchsorted(failed, levels, "right"), np.full(levels.size, found.im.size)
