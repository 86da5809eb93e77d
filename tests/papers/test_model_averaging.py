import numpy as np
import pytest

import fraglib as fl
from fraglib.fragility import stratify
from fraglib.papers.model_averaging import (
    BudgetPlan,
    Case,
    budgets_for,
    check_parameters,
    clusters_for,
    scoring,
    share_out,
)
from fraglib.studies.collection import default_parameters

RECORDS = [fl.motions.Motion(np.array([0.0, peak, 0.0]), 0.01) for peak in range(96, 0, -1)]
GIVEN = {"period": 0.2, "damping": 0.05, "hardening": 0.2, "uncertainty": 0, "prior_runs": 0}
GIVEN = dict.fromkeys(default_parameters("07_pma_clustering"), 2) | GIVEN
GIVEN |= {"seed_records": None, "record_list": None}


def test_the_papers_pool_gets_the_papers_sizes():
    records, realisations = share_out(48_096, RECORDS, None)
    assert [id(x) for x in records] == [id(x) for x in RECORDS] and realisations == 500
    assert budgets_for(48_096) == (100, 200, 500, 10_000) and clusters_for(48_096, 20) == 20


@pytest.mark.parametrize("runs", [100, 101, 250, 383, 500, 1000, 1952, 5000, 29_999])
def test_a_small_pool_keeps_its_range_and_affords_its_budgets(runs):
    records, realisations = share_out(runs, RECORDS, None)
    size = len(records) * (realisations + 1)
    assert realisations >= 3 and runs - len(records) < size <= runs
    peaks = [x.acceleration.max() for x in records]
    assert min(peaks) <= 3 and max(peaks) >= 94
    budgets = budgets_for(size)
    assert np.all(np.diff(budgets) > 0) and budgets[-1] <= size / 3
    assert clusters_for(size, 20) <= budgets[0] + 2


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("period", 0),
        ("damping", 5),
        ("hardening", "stiff"),
        ("median_pga", -1),
        ("uncertainty", -0.1),
        ("prior_runs", -1),
        ("cluster_count", 1),
        ("record_count", 101),
        ("scaled_record", 1.5),
    ],
)
def test_a_bad_parameter_is_named(name, value):
    check_parameters(GIVEN)
    with pytest.raises(fl.InputError, match=name):
        check_parameters(GIVEN | {name: value})


@pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")
@pytest.mark.parametrize("threshold", [1e-3, 1e3])
@pytest.mark.slow
def test_a_curve_that_never_rises_is_reported_without_numbers(threshold):
    process = np.repeat(np.arange(20), 10)
    im = (1 + process / 4) * np.random.default_rng(0).lognormal(0, 0.2, process.size)
    case = Case(stratify(im, process, count=5), im, threshold)
    trials = BudgetPlan([10, 1000], [2, 2], [1, 1], 10, 0).spend(case)
    assert trials.budgets == [10, case.largest_budget] and case.lognormal is None
    assert list(case.process_models(50, seed=0)) == ["Model 1"]
    assert scoring.worded(f"{trials.dispersion:.0%} wide") == "undefined wide"
