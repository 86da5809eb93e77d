import chaospy
import numpy as np
import pytest
from scipy import special

from fraglib import FitError, InputError, chaos
from fraglib.fragility import lognormal
from fraglib.fragility.parametric.regression import proportional
from fraglib.papers.linear_frame.checks import exact_sobol, memory_span, tail_agreement
from fraglib.papers.linear_frame.fixed_filter import (
    IMPULSE_TIMES,
    MODEL,
    from_impulses,
    motion_model,
    strong_phase,
)
from fraglib.structures.fibre.frame import linear_frame
from tests.oracles import opensees

FRAME = linear_frame()
IMPULSES = np.random.default_rng(0).normal(size=(1000, 500))


def drifts(impulses, scale=1.0):
    """The three drifts at 20 s."""
    return np.array([FRAME.response(m).drifts[1000] for m in from_impulses(impulses, scale=scale)])


@pytest.fixture(scope="module")
def exact():
    """The drifts under gravity alone, and what a unit of each impulse adds."""
    standing = drifts(np.zeros((1, 500)))[0]
    return standing, drifts(np.eye(500)) - standing


@pytest.mark.skipif(opensees.ops is None, reason="needs OpenSeesPy")
@pytest.mark.slow
def test_the_frame_agrees_with_opensees():
    motion = from_impulses(IMPULSES, scale=6)[0]
    peer = opensees.frame(FRAME)
    assert FRAME.periods[:2] == pytest.approx(peer.periods, rel=1e-6)
    theirs = peer.shake(motion)
    assert np.abs(FRAME.response(motion).drifts[1:] - theirs).max() < 1e-5 * np.abs(theirs).max()


def test_the_frame_never_yields():
    weak, strong = (FRAME(from_impulses(IMPULSES, scale=s)[0]) for s in (100, 1000))
    assert strong == {"status": "ok", "drift": pytest.approx(10 * weak["drift"], rel=1e-3)}


def test_the_motion_follows_the_papers_equations():
    time = np.arange(600, 1200) * 0.02
    middle = special.gammaincinv(2 * 5.5576 - 1, 0.45) / (2 * 0.3192)
    omega, zeta = 40.05 - 0.5279 * (IMPULSE_TIMES - middle), 0.1985
    phase = omega * np.maximum(time[:, None] - IMPULSE_TIMES, 0)
    h = omega * np.exp(-zeta * phase) * np.sin(np.sqrt(1 - zeta**2) * phase)
    envelope = 4.2e-4 * time**4.5576 * np.exp(-0.3192 * time)
    expected = envelope * (h @ IMPULSES[0]) / np.linalg.norm(h, axis=1)
    assert from_impulses(IMPULSES)[0].acceleration[600:1200] == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
def test_the_regression_finds_the_exact_response(exact):
    standing, weights = exact
    fitted = chaos.fit(IMPULSES, drifts(IMPULSES), [chaospy.Normal()] * 500, degree=3, q=0.5)
    assert fitted.mean == pytest.approx(standing, rel=1e-4)
    assert (fitted(np.eye(500)) - standing) == pytest.approx(weights, abs=1e-9)
    assert pytest.approx(weights**2 / (weights**2).sum(axis=0), abs=1e-6) == fitted.sobol().T
    assert exact_sobol(FRAME, np.array([1000]))[0] == pytest.approx(fitted.sobol(), abs=1e-6)


def test_the_memory_of_an_exponential_decay_is_that_of_its_slowest_storey():
    age, rates = 30 - IMPULSE_TIMES, np.array([[2.0], [1.0]])
    variances = np.exp(-rates * age) * (age > 0.05)
    sobol = variances / variances.sum(axis=1, keepdims=True)
    assert memory_span(sobol[None], np.array([30]), 0.99) == pytest.approx(np.log(100), abs=0.1)


def test_tails_agree_only_within_a_factor_of_two():
    im = np.geomspace(0.1, 10, 50)
    scatter = np.random.default_rng(3).lognormal(0, 0.3, im.size)
    reference = proportional(im, im * scatter, threshold=1)
    near, far = (lognormal(reference.median * k, reference.dispersion) for k in (1.02, 1.3))
    assert tail_agreement([near], [reference]) == 1
    assert tail_agreement([far], [reference]) == 0
    assert tail_agreement([near, far], [reference] * 2) == 0.5


def test_a_window_loses_only_the_older_impulses(exact):
    standing, weights = exact
    random = np.random.default_rng(1)
    x, fresh = (
        np.column_stack([random.normal(size=(n, 500)), random.uniform(0.1, 6, n)])
        for n in (1000, 5000)
    )
    window = np.isin(np.arange(501), [*range(150, 200), 500])
    laws = [*[chaospy.Normal()] * 500, chaospy.Uniform(0.1, 6)]
    fitted = chaos.fit(x, drifts(x[:, :500], x[:, 500]), laws, degree=(1, 2), windows=window)
    true = standing + fresh[:, 500:] * (fresh[:, :500] @ weights)
    error = np.mean((fitted(fresh) - true) ** 2, axis=0) / true.var(axis=0)
    older = (weights[:150] ** 2).sum(axis=0) / (weights**2).sum(axis=0)
    assert np.all((0.9 * older < error) & (error < 2 * older))


def test_the_modified_lognormal_recovers_a_known_curve():
    random = np.random.default_rng(2)
    im = random.uniform(1, 10, 20_000)
    curve = proportional(im, 0.002 * im * random.lognormal(0, 0.3, im.size), threshold=0.01)
    assert (curve.median, curve.dispersion) == pytest.approx((5, 0.3), rel=0.02)
    with pytest.raises(FitError, match="finite demand"):
        proportional([1, 2, 3], [1, 2, np.inf], threshold=2)


@pytest.mark.parametrize(
    ("impulses", "scale"), [(IMPULSES[0], 1), (IMPULSES, [1, 2]), (IMPULSES, np.nan)]
)
def test_bad_impulses_are_refused(impulses, scale):
    with pytest.raises(InputError):
        from_impulses(impulses, scale=scale)


def test_the_papers_values_give_the_papers_motions_and_instants():
    assert motion_model(40.05, 0.1985, None) == MODEL
    assert strong_phase(MODEL, 1).tolist() == list(range(250, 1501))


def test_a_motion_has_the_duration_and_frequency_asked_for():
    model = motion_model(15, 0.1, 8)
    shaking = np.array([m.acceleration for m in from_impulses(IMPULSES[:200], model=model)])
    energy = np.cumsum(np.mean(shaking**2, axis=0))
    start, end = np.searchsorted(energy / energy[-1], [0.05, 0.95])
    assert 0.02 * (end - start) == pytest.approx(8, rel=0.05)
    power = np.mean(np.abs(np.fft.rfft(shaking)) ** 2, axis=0)
    omega = 2 * np.pi * np.fft.rfftfreq(2500, 0.02)
    assert omega[np.searchsorted(np.cumsum(power), power.sum() / 2)] == pytest.approx(15, rel=0.15)
    first, *_, last = strong_phase(model, 1)
    assert energy[last] - energy[first] > 0.98 * energy[-1]


@pytest.mark.parametrize(
    "bad", [{"frequency": 200}, {"bandwidth": 1}, {"duration": 40}, {"duration": "long"}]
)
def test_a_bad_motion_is_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        motion_model(**{"frequency": 40, "bandwidth": 0.2, "duration": None} | bad)
