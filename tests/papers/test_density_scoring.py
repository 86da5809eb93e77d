"""The references of notebooks 03 and 04, on ramps whose failure times are known exactly."""

from dataclasses import replace

import numpy as np
import pytest

from fraglib.fragility import fragility_surface, lognormal, lognormal_levels
from fraglib.papers.density_evolution import (
    Envelopes,
    MonteCarlo,
    binned,
    curve_gaps,
    surface_gap,
    well_filled,
)

TIME = np.linspace(0, 1, 101)
SLOPES = np.random.default_rng(0).lognormal(-0.7, 0.3, 20)
FINE, _ = lognormal_levels(1.3, 0.4, 59)
LEVELS, CHANCES = lognormal_levels(1.3, 0.4, 30)
RAMPS = FINE[:, None, None] * SLOPES[:, None] * TIME
PGAS = np.random.default_rng(1).lognormal(np.log(1.3), 0.4, 20_000).clip(FINE[0], FINE[-1])
PEAKS = PGAS * np.resize(SLOPES, PGAS.size)
RELIABILITY = np.mean(PEAKS[:, None] * TIME < 1, axis=0)


@pytest.fixture(scope="module")
def surface():
    return fragility_surface(LEVELS, RAMPS[::2], dt=0.01, threshold=1)


def test_interpolated_runs_are_exact_for_a_linear_structure():
    envelopes = Envelopes.of(LEVELS, RAMPS[::2], 0.01, TIME)
    assert envelopes.sampled(PGAS) == pytest.approx(PEAKS)
    assert envelopes.sampled_reliability(PGAS, 1) == pytest.approx(RELIABILITY)
    assert envelopes.sampled_reliability(PGAS, 100).tolist() == [1] * TIME.size


def test_a_reference_tells_its_own_motions_from_stronger_ones(surface):
    reference = MonteCarlo(RELIABILITY, binned(PGAS, PEAKS, 1), well_filled(PGAS, 6), PGAS.size)
    own = reference.errors(surface, CHANCES)
    assert own["relative"] < 0.06 and own["pdem"] < 0.05
    stronger = fragility_surface(LEVELS, 1.2 * RAMPS[::2], dt=0.01, threshold=1)
    other = reference.errors(stronger, CHANCES)
    exact = np.mean(1.2 * PEAKS >= 1) / np.mean(PEAKS >= 1) - 1
    assert other["failure"] == pytest.approx(exact, abs=0.06) and other["pdem"] > 0.1


def test_each_method_wins_against_its_own_kind_and_neither_against_nothing(surface):
    at = np.linspace(1.2, 3.5, 50)
    assert curve_gaps(surface, surface.curve, at)["won"] == 1
    smooth = lognormal(np.exp(-np.log(SLOPES).mean()), np.log(SLOPES).std())
    assert curve_gaps(surface, smooth, at)["won"] == 0
    assert np.isnan(curve_gaps(surface, smooth, at[:0])["won"])


def test_a_surface_with_the_right_curve_and_the_wrong_timing_fails(surface):
    late = replace(surface, absorbed=surface.absorbed * (TIME == 1))
    assert late.curve(LEVELS) == pytest.approx(surface.curve(LEVELS))
    assert surface_gap(surface, RAMPS[1::2]) < 0.05 < 0.3 < surface_gap(late, RAMPS[1::2])


def test_a_run_that_never_moves_is_a_survivor():
    stuck = np.where(PEAKS < 0.5, 0, PEAKS)
    assert binned(PGAS, stuck, 1)([1, 2]).tolist() == binned(PGAS, PEAKS, 1)([1, 2]).tolist()
