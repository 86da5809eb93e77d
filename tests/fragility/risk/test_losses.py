"""Added dispersion and losses, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import fraglib as fl
from fraglib import fragility as fr
from fraglib.fragility.interpolated import steps
from tests.oracles.store_curves import IM, examples

pytestmark = pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")
SITE = fr.power_law(1e-4, 2.5)
STATES = {"slight": fr.lognormal(0.2, 0.5), "heavy": fr.lognormal(0.7, 0.4)}


def rate(median, dispersion):
    return 1e-4 * median**-2.5 * math.exp((2.5 * dispersion) ** 2 / 2)


@pytest.mark.parametrize("added", [0.001, 0.1, 0.35, 1.0])
def test_a_lognormal_in_disguise_is_widened_as_a_lognormal_is(added):
    exact = fr.add_dispersion(fr.lognormal(1, 0.4), added)
    assert (exact.median, exact.dispersion) == (1, math.hypot(0.4, added))
    found = fr.add_dispersion(fr.Curve("own", stats.lognorm(0.4).cdf, (0.5, 2)), added)
    im = np.geomspace(0.1, 10, 30)
    assert found(im) == pytest.approx(exact(im), abs=1e-4)
    assert fr.annual_rate(found, SITE).rate == pytest.approx(rate(1, exact.dispersion), rel=0.003)


def test_steps_become_a_mixture_of_lognormals():
    capacities = np.array([0.6, 1.0, 1.9])
    curve = fr.Curve("kaplan-meier", steps(capacities, np.arange(1, 4) / 3), (0.2, 3))
    exact = stats.lognorm.cdf(IM[:, None], 0.3, scale=capacities).mean(axis=1)
    assert fr.add_dispersion(curve, [0.18, 0.24])(IM) == pytest.approx(exact, abs=0.005)


def test_every_kind_of_curve_and_band_is_widened_saved_and_exported(tmp_path):
    kinds = fr.Curve | fr.Band | fr.BinomialBand
    for name, before in ((k, x) for k, x in examples().items() if isinstance(x, kinds)):
        after = fr.add_dispersion(before, 0.3)
        fr.save(tmp_path / "wide.json", after)
        assert np.array_equal(fr.load(tmp_path / "wide.json")(IM), after(IM)), name
        for write in (fr.write_openquake, fr.write_pelicun):
            write(tmp_path / "model", after, measure="pga", unit="g")
        old, new = fr.annual_rate(before, SITE), fr.annual_rate(after, SITE)
        if old.below < 0.1:  # on a power law, any curve's rate grows by the same factor
            factor = math.exp((2.5 * 0.3) ** 2 / 2)
            assert new.rate == pytest.approx(factor * old.rate, rel=0.02), name
            if old.interval:
                assert new.interval == pytest.approx(np.multiply(old.interval, factor), rel=0.02)


def test_a_widened_posterior_keeps_its_band():
    curve = fr.bayes_counts(IM, [0, 1, 4, 3, 8], 8)
    one, other = fr.credible_band(fr.add_dispersion(curve, 0.3)), fr.credible_band(curve)
    assert np.allclose(one(IM), fr.add_dispersion(other, 0.3)(IM))


@pytest.mark.parametrize("added", [-0.1, 30, math.nan, "wide", [0.2, None]])
def test_a_bad_dispersion_is_refused(added):
    with pytest.raises(fl.InputError, match="added_dispersion"):
        fr.add_dispersion(STATES["slight"], added)


def test_the_losses_of_lognormals_under_a_power_law_have_a_closed_form():
    slight, heavy = (curve(IM) for curve in STATES.values())
    curve = fr.vulnerability(STATES, {"heavy": 0.8, "slight": 0.1})
    assert curve(IM) == pytest.approx(0.1 * (slight - heavy) + 0.8 * heavy, rel=1e-4)
    exact = 0.1 * rate(0.2, 0.5) + 0.7 * rate(0.7, 0.4)
    assert fr.annual_loss(STATES, [0.1, 0.8], SITE) == (pytest.approx(exact, rel=0.001), None)


def test_a_band_gives_the_loss_an_interval():
    band = fr.credible_band(fr.bayes_counts(IM, [0, 10, 40, 50, 80], 80))
    loss, risk = fr.annual_loss(band, 0.5, SITE), fr.annual_rate(band, SITE)
    assert loss.interval == pytest.approx(np.multiply(risk.interval, 0.5))


def test_crossing_curves_never_give_a_state_a_negative_chance():
    crossing = {"a": fr.lognormal(1, 0.2), "b": fr.lognormal(1.1, 0.8)}
    assert fr.vulnerability(crossing, [0.1, 1])(0.6) == pytest.approx(crossing["a"](0.6), rel=1e-3)


@pytest.mark.parametrize("ratios", [[0.1], [0.5, 0.1], [10, 80], {"slight": 0.1}, ["a", "b"]])
def test_bad_loss_ratios_are_refused(ratios):
    with pytest.raises(fl.InputError, match="loss ratio"):
        fr.vulnerability(STATES, ratios)
