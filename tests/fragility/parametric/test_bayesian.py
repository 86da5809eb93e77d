"""The Bayesian lognormal, against a Markov chain, a closed form and its own promise of 95%."""

import numpy as np
import pytest
from scipy import stats

import fraglib as fl
from fraglib.fragility import bayes, bayes_counts, credible_band
from fraglib.fragility.parametric.bayesian import believed

pytestmark = pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")
IM = np.geomspace(0.2, 2.0, 10)
OUTCOMES = {
    "overlapping": [0, 0, 0, 1, 0, 0, 1, 1, 1, 1],
    "separated": [0, 0, 0, 0, 0, 0, 1, 1, 1, 1],
    "no failures": [0] * 10,
}


def chain(log_density, start, steps=1500, walkers=400):
    """Metropolis's draws, with steps of many sizes."""
    random, kept = np.random.default_rng(0), []
    now = np.tile(start, (walkers, 1)).astype(float)
    value = log_density(*now.T)
    for _ in range(steps):
        new = now + random.normal(size=now.shape) * 10 ** random.uniform(-1, 1, (walkers, 1))
        with np.errstate(all="ignore"):
            proposed = log_density(*new.T)
        moves = np.log(random.random(walkers)) < proposed - value
        now, value = np.where(moves[:, None], new, now), np.where(moves, proposed, value)
        kept.append(now)
    return np.concatenate(kept[steps // 3 :: 5]).T


def log_likelihood(z, failed):
    return stats.norm.logcdf(np.where(failed, z, -z)).sum(axis=1)


def assert_same_distribution(curve, medians, dispersions):
    for ours, theirs in ((curve.shape.medians, medians), (curve.shape.dispersions, dispersions)):
        assert stats.ks_2samp(ours, theirs).statistic < 0.015


@pytest.mark.parametrize("failed", OUTCOMES.values(), ids=OUTCOMES)
def test_the_posterior_is_that_of_a_markov_chain_in_other_parameters(failed):
    """Jeffreys's prior is the same in any parameters; the chain walks in the probit's line."""
    x = np.log(IM)

    def log_density(a, b):
        z = a[:, None] + b[:, None] * x
        w = np.exp(2 * stats.norm.logpdf(z) - stats.norm.logcdf(z) - stats.norm.logsf(z))
        determinant = np.einsum("ki,kj,ij->k", w, w, np.subtract.outer(x, x) ** 2)
        value = log_likelihood(z, failed) + np.log(determinant) / 2
        return np.where((b > 0.1) & (b < 100), value, -np.inf)

    a, b = chain(log_density, [-1, 2])
    assert_same_distribution(bayes_counts(IM, failed), np.exp(-a / b), 1 / b)


def test_an_engineers_prior_gives_the_posterior_of_a_markov_chain():
    failed, z90 = OUTCOMES["separated"], stats.norm.ppf(0.95)

    def log_density(m, t):
        prior = stats.norm.logpdf(m, np.log(1.5), np.log(2) / z90)
        prior += stats.norm.logpdf(t, np.log(0.4), np.log(2) / z90)
        return prior + log_likelihood((np.log(IM) - m[:, None]) / np.exp(t)[:, None], failed)

    curve = bayes_counts(IM, failed, prior_median=1.5, prior_dispersion=(0.2, 0.8))
    assert_same_distribution(curve, *np.exp(chain(log_density, [0, -1], steps=600)))


def test_measured_capacities_give_students_interval():
    logs = np.random.default_rng(1).normal(0, 0.4, 6)
    band = credible_band(believed(np.exp(logs), 0 * logs, 0 * logs, 1 + 0 * logs))
    exact = stats.t.interval(0.95, 5, logs.mean(), stats.sem(logs))
    assert np.log(band.median_interval) == pytest.approx(exact, abs=0.015)


def test_many_runs_give_the_likeliest_curve():
    random = np.random.default_rng(2)
    im = random.lognormal(0, 1, 50_000)
    demand = im * random.lognormal(0, 0.3, im.size)
    ours, likeliest = (f(im, demand, threshold=2) for f in (bayes, fl.fragility.mle))
    assert ours.parameters == pytest.approx(likeliest.parameters, rel=1e-3)
    assert not ours.warnings


def test_the_intervals_hold_the_truth_with_twenty_runs():
    random, held, refused = np.random.default_rng(3), [], 0
    for _ in range(150):
        im = random.lognormal(-0.4, 0.8, 20)
        curve = bayes(im, im * random.lognormal(0, 0.35, 20), threshold=1)
        refused += any("default prior" in flag for flag in curve.warnings)
        draws = curve.shape.medians, curve.shape.dispersions
        low, high = np.quantile(draws, [0.025, 0.975], axis=1)
        held.append((low <= [1, 0.35]) & (high >= [1, 0.35]))
    assert refused > 20  # samples for which the likelihood has no answer are among them
    assert np.all(np.mean(held, axis=0) >= 0.9)


@pytest.mark.parametrize(
    ("im", "failures", "trials", "cause"),
    [
        ([1, 2, 3], [0, 0, 0], 5, "no run fails"),
        ([1, 2, 3], [5, 5, 5], 5, "every run fails"),
        ([1, 2, 3], [0, 5, 5], 5, "no run survives at a higher"),
        ([1, 2, 3], [0, 10**6, 10**6], 10**6, "no run survives at a higher"),
        ([1, 2, 3], [4, 2, 1], 5, "do not become more likely"),
        ([2], [2], 5, "one intensity"),
        ([2], [0], 1, "no run fails"),
        ([1e-9, 1e9], [0, 1], 1, "no run survives at a higher"),
    ],
)
def test_it_always_answers_and_says_when_the_prior_did(im, failures, trials, cause):
    with pytest.warns(fl.FragilityWarning, match=f"{cause}.*mostly from the default prior"):
        curve = bayes_counts(im, failures, trials)
    low, high = credible_band(curve).median_interval
    assert 0 < low < curve.median < high < np.inf


def test_it_says_when_the_users_prior_rules_or_is_contradicted():
    weak = bayes_counts([0.1], [0], prior_median=3, prior_dispersion=0.4)
    assert weak.parameters == pytest.approx({"median": 3, "dispersion": 0.4}, rel=0.01)
    assert sum("more from your prior" in flag for flag in weak.warnings) == 2
    wrong = bayes_counts([0.5, 1, 2], [20, 100, 180], 200, prior_median=9)
    assert wrong.warnings == ("the data contradict your prior on the median",)


@pytest.mark.parametrize("belief", [0, -1, np.nan, np.inf, (2, 1), (1, 1), (1, 2, 3), "high"])
def test_a_bad_prior_is_refused(belief):
    for name in ("prior_median", "prior_dispersion"):
        with pytest.raises(fl.InputError, match=name):
            bayes_counts(IM, OUTCOMES["separated"], **{name: belief})


def test_a_saved_curve_keeps_its_posterior(tmp_path):
    curve = bayes_counts(IM, OUTCOMES["overlapping"])
    fl.fragility.save(tmp_path / "curve.json", curve)
    loaded = fl.fragility.load(tmp_path / "curve.json")
    assert credible_band(loaded).median_interval == credible_band(curve).median_interval
    with pytest.raises(fl.InputError, match="no posterior"):
        credible_band(fl.fragility.lognormal(1, 0.4))
