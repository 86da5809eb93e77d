import math

import numpy as np
import pytest
from scipy import optimize, special, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

import fraglib as fl
from fraglib.fragility.nonparametric.stripes import fractions
from fraglib.fragility.parametric.capacities import capacities, ida, kaplan_meier
from fraglib.fragility.parametric.damage_states import crossings, ordered
from fraglib.fragility.parametric.goodness import lognormal_test
from fraglib.fragility.parametric.regression import censored_regression
from fraglib.fragility.recommendation import Facts, recommend

pytestmark = pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")


@pytest.fixture
def runs():
    random = np.random.default_rng(3)
    im = random.lognormal(0, 0.6, 400)
    return im, im**1.2 * random.lognormal(0, 0.4, im.size)


def test_censored_regression_maximises_the_tobit_likelihood(runs):
    im, demand = runs

    def loss(p):
        law = stats.norm(p[0] + p[1] * np.log(im), p[2])
        return -np.where(demand < 1.5, law.logpdf(np.log(demand)), law.logsf(math.log(1.5))).sum()

    best = optimize.minimize(loss, [0, 1, 0.5], method="Nelder-Mead", tol=1e-7).x
    seen = np.where(demand > 3, np.inf, np.minimum(demand, 1.5))
    line = censored_regression(im, seen, threshold=1, limit=1.5).parameters
    assert [line["intercept"], line["slope"], line["sigma"]] == pytest.approx(best, abs=1e-5)


def test_capacities_by_hand():
    im = [3, 2, 1, 1, 2, 1, 2, 4]
    demand = [0.5, 3, 1, 0.5, np.inf, 0.1, 0.2, 8]
    found = capacities(im, demand, list("aaabbccd"), 2)
    assert found.im.tolist() == [1.5, 1.5, 2, 1]  # first crossing, collapse, never, from the origin
    assert found.censored.tolist() == [False, False, True, False]


def test_censored_capacities_agree_with_scipy():
    random = np.random.default_rng(0)
    capacity, last = random.lognormal(0, 0.5, 60), random.uniform(0.8, 2.5, 60)
    im, record = np.outer(last, [0.2, 0.6, 1]).ravel(), np.repeat(np.arange(60), 3)
    columns = im, im / capacity[record], record
    logs = stats.CensoredData.right_censored(np.log(np.minimum(capacity, last)), capacity > last)
    curve, at = ida(*columns, threshold=1), np.linspace(0.3, 2, 30)
    assert (math.log(curve.median), curve.dispersion) == pytest.approx(
        stats.norm.fit(logs), abs=2e-4
    )
    assert kaplan_meier(*columns, threshold=1)(at) == pytest.approx(
        stats.ecdf(logs).cdf.evaluate(np.log(at))
    )


def test_ordered_curves_agree_with_statsmodels(runs):
    im, demand = runs
    reached = demand[:, None] >= [0.5, 1, 1, 2.5]
    model = OrderedModel(reached.sum(axis=1), np.log(im)[:, None])
    best = model.fit(method="bfgs", gtol=1e-8, disp=False).params
    medians = np.exp(model.transform_threshold_params(best)[1:-1] / best[0])
    curves = ordered(im, reached)
    assert [curve.median for curve in curves] == pytest.approx(medians[[0, 1, 1, 2]], rel=1e-4)
    assert curves[0].dispersion == pytest.approx(1 / best[0], rel=1e-4) and not crossings(curves)


def test_a_crossing_is_found_on_the_right_side():
    (found,) = crossings([fl.fragility.lognormal(1, 0.3), fl.fragility.lognormal(1.2, 0.6)])
    assert found.milder == 0 and found.im < 1 / 1.2 and found.excess > 0.05


def test_fractions_average_stripes_that_fall():
    assert fractions([1, 2, 3, 4], [0, 6, 6, 10], [10, 10, 30, 10])([1, 2, 3, 4]) == pytest.approx(
        [0, 0.3, 0.3, 1]
    )


def alarm_rate(design, chance, repeats):
    """The share of samples from the curve `chance` that the test rejects at 10%."""
    random, stripes, p_values = np.random.default_rng(5), np.geomspace(0.3, 3, 8), []
    for seed in range(repeats):
        if design == "cloud":
            im, trials = random.lognormal(0, 0.7, 400), 1
            failures = random.random(400) < chance(im)
        elif design == "stripes":
            im, trials, failures = stripes, 25, random.binomial(25, chance(stripes))
        else:
            im, trials = stripes, 60
            failures = (random.random((60, 1)) < chance(stripes)).sum(axis=0)
        options = {"same_records": design == "records", "simulations": 39, "seed": seed}
        p_values.append(lognormal_test(im, failures, trials, **options).p_value)
    return np.mean(np.array(p_values) <= 0.1)


@pytest.mark.parametrize("design", ["cloud", "stripes", "records"])
@pytest.mark.slow
def test_the_test_has_its_stated_false_alarm_rate_and_some_power(design):
    def lognormal(im):
        return special.ndtr(np.log(im) / 0.45)

    def two_modes(im):
        return (special.ndtr(np.log(im / 0.5) / 0.15) + special.ndtr(np.log(im / 2) / 0.15)) / 2

    assert alarm_rate(design, lognormal, 400) == pytest.approx(0.1, abs=3 * 0.015)
    assert alarm_rate(design, two_modes, 30) > 0.6


def test_the_gap_measures_a_known_departure():
    im = np.geomspace(0.2, 5, 30)
    truth = special.ndtr((z := np.log(im) / 0.5) + 0.06 * z**2)
    counts = im, np.round(1e6 * truth), 1e6
    actual = np.abs(fl.fragility.mle_counts(*counts)(im) - truth).max()
    assert lognormal_test(*counts).gap == pytest.approx(actual, rel=0.1)


def test_no_test_where_the_data_cannot_tell():
    with pytest.raises(fl.FitError, match="three"):
        lognormal_test([1, 2], [2, 7], 10)


@pytest.mark.parametrize(
    ("facts", "lacking", "method"),
    [
        (Facts("cloud", 1000, 300, 0.5, 0.03), "", "shrunk"),
        (Facts("cloud", 1000, 300, 0.5, 0.03), "shrunk", "mle"),
        (Facts("cloud", 1000, 300, 0.01, 0.1), "", "shrinkage"),
        (Facts("cloud", 1000, 300, 0.01, 0.1), "shrinkage", "kde"),
        (Facts("cloud", 10**6, 10**5, 0.002, 0.005), "", "shrunk"),
        (Facts("cloud", 20, 5), "mle ida", "bayes"),
        (Facts("cloud", 20, 5), "mle ida bayes", "shrunk"),
        (Facts("cloud", 100, 0), "", None),
        (Facts("cloud", 1000, 300, 0.5, 0.03, crossing=True), "", "ordered"),
        (Facts("stripes", 500, 100, 0.01, 0.1), "", "shrinkage"),
        (Facts("counts", 500, 100, 0.5, 0.1), "", "mle"),
        (Facts("counts", 500, 100, 0.01, 0.1), "", "fractions"),
        (Facts("ida", 40, 40, 0.4, 0.1), "", "ida"),
        (Facts("ida", 40, 1), "ida", "bayes"),
    ],
)
def test_recommendations(facts, lacking, method):
    fitted = {"mle", "regression", "kde", "ordered", "fractions", "ida", "bayes"}
    fitted |= {"shrunk", "shrinkage"}
    assert recommend(facts, fitted - set(lacking.split())).method == method
