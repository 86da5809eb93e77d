"""Every estimator's band, on every layout that it takes, over repeated samples of a known law."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fraglib as fl
from fraglib import fragility as fr
from fraglib.tables.assessment import estimates
from fraglib.tables.assessment.bands import light_bands

pytestmark = pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")
STRIPES, LADDER, SCATTER = np.array([0.5, 0.8, 1.2, 2.0]), np.geomspace(0.25, 4, 9), 0.45


def sample(layout, random):
    """Intensities, demands and records. The median capacity at a threshold of 1 is 1."""
    if layout == "ladder":
        im, record = np.tile(LADDER, 40), np.repeat(np.arange(40), LADDER.size)
    else:
        im = np.repeat(STRIPES, 40) if layout != "cloud" else random.lognormal(0, 0.6, 160)
        record = np.arange(160)
    return im, im * random.lognormal(0, SCATTER, 160)[record], record


def band_of(name, layout, random, resamples=79):
    im, demand, record = sample(layout, random)
    options = {"groups": record if layout == "ladder" else None, "resamples": resamples}
    if name in ("ida", "kaplan_meier"):
        return fr.bootstrap(getattr(fr, name), im, demand, record, threshold=1, **options)
    if name not in ("mle_counts", "fractions", "ordered"):
        options |= {"limit": 2} if name == "censored_regression" else {}
        return fr.bootstrap(getattr(fr, name), im, demand, threshold=1, **options)
    reached = demand[:, None] >= [1, 1.5] if name == "ordered" else demand >= 1
    columns = im, reached
    if layout == "counts":
        columns = STRIPES, reached.reshape(4, 40, *reached.shape[1:]).sum(axis=1), 40
    found = fr.bootstrap(getattr(fr, name), *columns, **options)
    return found[0] if name == "ordered" else found


ON_COUNTS = ["mle_counts", "fractions", "ordered"]
ON_RUNS = ["mle", "regression", "censored_regression", "proportional"]
ON_RUNS += ["bmcs", "kde", "clusters", "shrinkage", *ON_COUNTS]
CASES = [(name, layout) for name in ON_RUNS for layout in ("cloud", "stripes", "ladder")]
CASES += [(name, "counts") for name in ON_COUNTS] + [("ida", "ladder"), ("kaplan_meier", "ladder")]


@pytest.mark.parametrize(("name", "layout"), CASES)
@pytest.mark.slow
def test_a_band_is_as_wide_as_the_scatter_and_holds_the_truth(name, layout):
    random, at = (
        np.random.default_rng(1),
        np.array([LADDER[4]] if layout == "ladder" else [0.8, 1.2]),
    )
    bands = [band_of(name, layout, random, 39) for _ in range(40)]
    values = np.array(
        [[curve(at) for curve in band.replicates] for band in bands if not band.failed]
    )
    estimates = [band_of(name, layout, random, 2).curve(at) for _ in range(100)]
    ratio = np.sqrt(values.var(axis=1, ddof=1).mean() / np.var(estimates, axis=0, ddof=1).mean())
    truth = fr.lognormal(1, SCATTER)(at)  # the extremes of 39 resamples make a 95% band
    held = np.mean((values.min(axis=1) <= truth) & (truth <= values.max(axis=1)))
    assert 0.82 < ratio < 1.25 and held > 0.84


@pytest.mark.slow
def test_four_stripes_of_counts_hold_the_median():
    random = np.random.default_rng(2)
    found = [band_of("mle_counts", "counts", random, 39).medians for _ in range(200)]
    assert np.mean([medians.min() < 1 < medians.max() for medians in found]) > 0.9


@pytest.mark.parametrize("estimator", [fr.ida, fr.kaplan_meier])
def test_records_are_drawn_whole_however_they_are_passed(estimator):
    im, demand, record = sample("ladder", np.random.default_rng(3))
    names, own = [f"r{k:02}" for k in record], lambda a, b, c: estimator(a, b, c, threshold=1)
    first, *others = (
        fr.bootstrap(estimator, im, demand, record, threshold=1, groups=record),
        fr.bootstrap(estimator, im, demand, pd.Series(names), threshold=1),
        fr.bootstrap(estimator, im, demand, record=names, threshold=1, groups=np.arange(im.size)),
        fr.bootstrap(partial(estimator, record=record, threshold=1), im, demand),
        fr.bootstrap(own, im, demand, names, groups=names),
        fr.bootstrap(own, im, demand, names),
    )
    assert {curve.parameters["records"] for curve in first.replicates} == {40}
    assert all(np.array_equal(other.medians, first.medians) for other in others)
    assert first.median_spread == pytest.approx(SCATTER / 40**0.5, rel=0.45)
    with pytest.raises(fl.InputError, match="whole records"):
        fr.bootstrap(lambda a, b: own(a, b, names), im, demand)


def test_counts_are_known_by_any_names():
    counts, trials = [2, 9, 30, 38], [40] * 4
    first, *others = (
        fr.bootstrap(fr.mle_counts, STRIPES, counts, trials),
        fr.bootstrap(lambda x, k, n: fr.mle_counts(x, k, n), STRIPES, counts, trials),
        fr.bootstrap(lambda x, trials, k: fr.mle_counts(x, k, trials), STRIPES, trials, counts),
    )
    assert all(np.array_equal(other.medians, first.medians) for other in others)


def test_a_ladder_without_groups_is_noticed_and_independent_stripes_are_not(recwarn):
    random, im = np.random.default_rng(3), np.repeat(STRIPES, 30)
    fr.bootstrap(fr.regression, im, im * random.lognormal(0, 0.4, 120), threshold=1, resamples=2)
    assert not recwarn
    with pytest.warns(fl.FragilityWarning, match="same records"):
        fr.bootstrap(fr.regression, *sample("ladder", random)[:2], threshold=1, resamples=2)


@pytest.mark.parametrize("layout", ["cloud", "counts", "ladder"])
def test_a_table_gets_the_same_band_as_the_function(layout):
    im, demand, record = sample(layout, np.random.default_rng(4))
    table, options = {"im": im, "edp": demand, "record": record}, {"edp": "edp", "thresholds": 1}
    if layout == "counts":
        table = {"im": STRIPES, "failed": (demand >= 1).reshape(4, 40).sum(axis=1)}
        options = {"failures": "failed", "trials": 40}
    results = fl.tables.read(pd.DataFrame(table), im="im", **options)
    name = {"cloud": "mle", "counts": "mle_counts", "ladder": "ida"}[layout]
    refit = partial(estimates.fit, name[:3], results, states=[0])
    (band,) = light_bands(refit(results.sample), refit, results.sample, resamples=79, seed=0)
    assert_allclose(band.medians, band_of(name, layout, np.random.default_rng(4)).medians, 1e-6)


def test_density_evolution_draws_motions():
    capacity = np.random.default_rng(5).lognormal(0, SCATTER, 30)
    histories = LADDER[:, None, None] / capacity[:, None] * np.linspace(0, 1, 40)
    band = fr.bootstrap(fr.pdem, LADDER, histories, threshold=1, cells=100, resamples=60)
    assert np.std([curve(1.0) for curve in band.replicates]) == pytest.approx(
        0.5 / 30**0.5, rel=0.3
    )


def test_doubtful_resampling_is_said():
    im, demand, _ = sample("ladder", np.random.default_rng(6))
    with pytest.warns(fl.FragilityWarning, match="give the column `record`"):
        fr.bootstrap(fr.mle, im, demand, threshold=1, groups=np.arange(im.size), resamples=2)
    with pytest.warns(fl.FragilityWarning, match="only 4 rows"):
        fr.bootstrap(lambda a, b: fr.mle_counts(a, b, 40), STRIPES, [2, 9, 30, 38], resamples=9)
    with pytest.raises(fl.InputError, match="not of DemandModel"):
        fr.bootstrap(fr.demand_model, im, demand)


@pytest.mark.parametrize("name", ["fractions", "bmcs", "clusters", "kaplan_meier"])
def test_the_rate_of_a_binomial_band_holds_that_of_the_average_curve(name):
    random, site = np.random.default_rng(7), fr.power_law(1e-4, 2.5, im_range=(0.3, 30))
    layout = {"fractions": "counts", "kaplan_meier": "ladder"}.get(name, "cloud")
    curves = [band_of(name, layout, random, 2).curve for _ in range(40)]
    risks = [fr.annual_rate(fr.binomial_band(curve), site) for curve in curves]
    assert risks[0].rate == fr.annual_rate(curves[0], site).rate
    mean = np.mean([risk.rate for risk in risks])
    assert np.mean([risk.interval[0] < mean < risk.interval[1] for risk in risks]) >= 0.9


def test_a_censored_record_counts_for_less_in_a_binomial_band():
    from statsmodels.duration.survfunc import SurvfuncRight

    capacity, last = np.random.default_rng(8).lognormal(0, SCATTER, (2, 60))
    im = np.minimum(capacity, last)
    curve = fr.kaplan_meier(im, im / capacity, np.arange(60), threshold=1)
    peer = SurvfuncRight(im, capacity <= last)
    at = peer.surv_times[:-3] * (1 + 1e-9)
    runs = curve.shape.counts(at)[1]
    assert_allclose(np.sqrt(curve(at) * (1 - curve(at)) / runs), peer.surv_prob_se[:-3], 0.02)
