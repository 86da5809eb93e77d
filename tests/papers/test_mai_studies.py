import json
from functools import partial

import numpy as np
import pandas as pd
import pytest

import fraglib as fl
from fraglib.papers.bridge_column import (
    Contest,
    calibrated_when_cracked,
    contrast,
    cracked_period,
    linear_until_yield,
)
from fraglib.papers.steel_frame import both_drifts, gravity_lean, normality, scoring, trials
from fraglib.studies.collection import default_parameters

THRESHOLDS = (0.007, 0.015, 0.025)
BANDWIDTH = np.array([[0.02, 0.02], [0.02, 0.022]])


def lognormal_runs(seed, count=3000):
    """Runs that obey the regression model, with a median of 1 g at 1% drift."""
    random = np.random.default_rng(seed)
    im = fl.G * random.lognormal(0, 0.8, count)
    drift = 0.01 * im / fl.G * random.lognormal(0, 0.4, count)
    return pd.DataFrame({"PGA": im, "Sa": im, "drift": drift, "status": "ok"})


def test_one_run_gives_the_drifts_of_both_frames():
    standing, motion = fl.structures.steel_frame(gravity_drift=False), fl.motions.rezaeian(1)[0]
    both = both_drifts(standing, gravity_lean(standing), motion)
    assert both["drift"] == standing(motion)["drift"] != both["leaning"]
    assert both["leaning"] == pytest.approx(fl.structures.steel_frame()(motion)["drift"])


def test_a_repeat_runs_only_its_own_strong_motions():
    def run(parameters):
        drift = parameters["arias"] ** 0.5 / parameters["frequency"]
        return parameters.assign(drift=drift, status="ok")

    first = run(fl.motions.rezaeian_parameters(300, seed=1))
    strong, limit = trials.strong_motions(first, drift=0.1), first["drift"].quantile(0.9)
    again = trials.repeated(first, strong, lambda ms: run(pd.DataFrame([m.info for m in ms])), 2)
    whole = run(fl.motions.rezaeian_parameters(300, seed=2))["drift"]
    new = ~again["drift"].isin(first["drift"])
    assert len(again) == 300 and (again["drift"][~new] < limit).all()
    assert again["drift"][new].tolist() == whole[whole > limit].tolist()


def test_a_biased_method_loses_the_contest_and_a_true_lognormal_wins_it(tmp_path):
    methods = {
        "MLE": fl.fragility.mle,
        "LR": lambda im, drift, threshold: fl.fragility.mle(0.7 * im, drift, threshold=threshold),
        "bMCS": fl.fragility.bmcs,
        "KDE": partial(fl.fragility.kde, bandwidth=BANDWIDTH),
    }
    studies, fits = [lognormal_runs(k) for k in range(3)], dict.fromkeys(["PGA", "Sa"], methods)
    ranges = {(m, t): 100 * t * fl.G * np.geomspace(0.6, 1.6, 9) for m in fits for t in THRESHOLDS}
    judges = trials.references(studies, fits, dict.fromkeys(fits, BANDWIDTH), ranges)
    errors = trials.contest(studies, judges, fits, ranges)
    assert errors["median"].unstack()["LR"].to_numpy() == pytest.approx(0.7, rel=0.1)
    name = "01_steel_frame"
    study = fl.studies.Study(name, default_parameters(name) | {"out": tmp_path})
    assert trials.median_errors(errors)["LR"].to_numpy() == pytest.approx(0.3, abs=0.07)
    worst = errors["gap"].groupby(trials.CASE).mean()["PGA"].unstack()["MLE"].iloc[1:].max()
    assert f"up to {worst:.3f}" in scoring.record_contest(study, errors, 0.1)["likelihood"]
    verdicts = study.scorecard().set_index("quantity")["verdict"]
    assert verdicts["MLE is close at the higher thresholds, PGA"] == "reproduced"
    assert verdicts["LR's median is too low, Sa, 1.5%"] == "reproduced"
    assert verdicts["LR's median is too high, Sa, 2.5%"] == "differs"
    assert verdicts["Both lognormals are close at the lowest threshold, PGA"] == "differs"


def test_only_a_wrong_model_is_far_from_normal():
    runs = lognormal_runs(0)
    bent = runs.assign(drift=runs["drift"] * np.exp(np.log(runs["PGA"] / fl.G) ** 2))
    distances = normality([runs, bent], {"PGA": 1}, 0.25).groupby("study")["distance"].max()
    assert distances[0] < 0.07 and distances[1] > 0.2


def test_the_other_stand_ins_have_the_papers_period():
    shorter = calibrated_when_cracked(fl.structures.bridge_column())
    assert cracked_period(shorter) == pytest.approx(0.535, 0.01)
    oscillator = linear_until_yield(fl.structures.bridge_column())
    faint = [motion.scaled(0.01) for motion in fl.motions.rezaeian(8)]
    table = fl.run(oscillator, faint, measures=["pga", "sa(0.535)"], progress=False)
    found = contrast(table.rename(columns={"pga": "PGA", "sa(0.535)": "Psa"}))
    assert found["R2, Psa"] > 0.999 and found["Scatter, Psa over PGA"] < 0.05


def test_parameters_drawn_alone_are_those_of_motions_with_some_fixed():
    fixed = {"duration": 40, "frequency": None}
    drawn = fl.motions.rezaeian_parameters(8, seed=2, **fixed)
    assert drawn.to_dict("records") == [m.info for m in fl.motions.rezaeian(8, seed=2, **fixed)]
    with pytest.raises(fl.InputError, match="did you mean 'duration'"):
        fl.motions.rezaeian_parameters(8, durations=10)


def test_a_contest_is_void_where_a_lognormal_cannot_be_fitted():
    estimators = {
        "MLE": fl.fragility.mle,
        "LR": fl.fragility.regression,
        "KDE": partial(fl.fragility.kde, bandwidth=BANDWIDTH),
    }
    im = fl.G * np.geomspace(0.6, 1.6, 9)
    contest = Contest(estimators, {("PGA", 0.01): im, ("PGA", 10.0): im})
    gaps = contest.gaps(lognormal_runs(0), lognormal_runs(1))
    assert (gaps.loc["PGA", 0.01] < 0.04).all() and gaps.loc["PGA", 10.0].isna().all()


@pytest.mark.slow
def test_a_small_study_of_another_frame_gives_a_curve(tmp_path):
    changed = {"runs": 100, "storeys": 2, "frequency": 3, "motion_scale": 1.5, "thresholds": [0.01]}
    fl.studies.reproduce(["01"], scale="smoke", out=tmp_path, parameters=changed, progress=False)
    results = json.loads((tmp_path / "01_steel_frame" / "results.json").read_text())["results"]
    assert results["Section 4.1: First period (s)"] < 0.5
    assert np.isfinite([results["Curve: median PGA (g)"], results["Curve: dispersion"]]).all()
