"""The facts about one damage state that decide which curve to use."""

import numpy as np

from fraglib.errors import FitError
from fraglib.fragility.capacities import Capacities, capacities
from fraglib.fragility.goodness import Goodness, lognormal_test
from fraglib.fragility.recommendation import Facts
from fraglib.tables.methods import is_censored
from fraglib.tables.results import Results

_MOST_LEVELS = 40  # at which the records of an incremental analysis are counted


def diagnose(results: Results, state: int, *, crossing: bool, seed: int) -> Facts:
    """Count the outcomes, and test the lognormal on those that are independent."""
    sample, threshold = results.sample, results.states[state].threshold
    runs, failures = results.runs, int(sample.reached[:, state].sum())
    if is_censored(results, state):
        return Facts(results.layout, runs, failures, crossing=crossing, censored=True)
    try:
        if results.layout == "ida":
            assert sample.demand is not None and sample.record is not None and threshold
            found = capacities(sample.im, sample.demand, sample.record, threshold, "survive")
            runs, failures = found.im.size, int(np.count_nonzero(~found.censored))
            test = _test_capacities(found, np.unique(sample.im), seed)
        else:
            if sample.record is not None:  # one run of each record, drawn by lot
                lengths = np.bincount(sample.record)
                lots = np.random.default_rng(seed).integers(lengths)
                sample = sample.take(np.cumsum(lengths) - lengths + lots)
            test = lognormal_test(sample.im, sample.reached[:, state], sample.trials, seed=seed)
    except FitError:
        return Facts(results.layout, runs, failures, crossing=crossing)
    return Facts(results.layout, runs, failures, *test, crossing=crossing)


def _test_capacities(found: Capacities, levels: np.ndarray, seed: int) -> Goodness:
    """Count the failed records at the levels run, as far as every record's fate is known."""
    levels = levels[levels <= found.im[found.censored].min(initial=np.inf)]
    failed = np.sort(found.im[~found.censored])
    if levels.size > _MOST_LEVELS and failed.size:
        levels = levels[(levels > failed[0] / 2) & (levels < 2 * failed[-1])]
        levels = levels[:: levels.size // _MOST_LEVELS + 1]
    if not levels.size:
        raise FitError("no record fails at a level that all were run to")
    failures = np.searchsorted(failed, levels, "right")
    return lognormal_test(levels, failures, found.im.size, same_records=True, seed=seed)
