# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which method, for this budget?
#
# Each of the five papers tries its own method on its own structure. A reader with 300 analyses to
# spend still does not know which to pick. Here all the methods meet on the same problems, with the
# same number of analyses, and are judged against the true curve over many repeated studies. Then we
# try to beat them all.
#
# It takes about four minutes on two cores once notebooks [01](01_steel_frame.ipynb),
# [05](05_pce_linear_frame.ipynb) and [07](07_pma_clustering.ipynb) have saved their simulations,
# and runs those itself if they have not. The work is done by the
# [problems](../fraglib/comparison/problems.py), the [methods](../fraglib/comparison/methods.py) and
# the [trials](../fraglib/comparison/trials.py). For the answer alone, go to
# [the decision chart](#The-decision-chart).

# %% tags=["parameters"]
scale = "paper"  # or "smoke": small samples, no verdicts
seed = 1
out = "results"  # the folder for figures and results
budgets = [30, 100, 300, 1000, 3000, 10000]  # analyses in a study
trials = 200  # studies for each problem, budget and method
bands = 30  # how many of them also get a bootstrap band
hazard_slope = 2.5  # the annual rate of shaking falls as this power of the intensity

# %%
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import fraglib as fl
from fraglib.comparison import closed_form, compare, decision, histories, simulated
from fraglib.comparison.scores import MEASURES, reference_error
from fraglib.display import Control, explore, say
from fraglib.display import which_method as figures
from fraglib.motions.fixed_filter import DT, IMPULSE_TIMES, from_impulses
from fraglib.motions.random_phases import moderate_records, random_phase
from fraglib.structures.bilinear_oscillator import bilinear, latin_factors, varied
from fraglib.structures.elastic_frame import linear_frame
from fraglib.structures.frame import Frame

study = fl.studies.Study("08_which_method", globals())
show = fl.display.Gallery(study.figures)
study

# %% [markdown]
# ## Seven problems
#
# **Two are formulae**, so their true curves are exact. In the first, ln(demand) is a straight line
# with normal scatter, and the curve is lognormal. In the second, three structures in ten have a
# flaw that triples their demand, so the curve rises, rests, and rises again.

# %%
made_up = partial(closed_form, size=study.size(100_000, 4000), seed=seed)
problems = [
    made_up("Lognormal"),
    made_up("Two modes", centre=2.0, scatter=0.2, weak=0.3, weakness=3.0),
]

# %% [markdown]
# **Five are simulated**, and are the very runs of the other notebooks. Each table is split at
# random. One part gives a reference curve, by counting in bins of ±20%, and trials judged against
# it draw their runs from the other part. We split each table in 20 ways, so that no result rests
# on one lucky reference.
#
# The bilinear oscillator fails when it yields. It comes with fixed properties, which make a steep
# curve, and with an uncertain frequency and strength, which make a shallow one.

# %%
oscillator = bilinear()
pool = random_phase(moderate_records(study.size(96, 32)), study.size(500, 60), seed=seed)
first, second = latin_factors(len(pool), 2, spread=0.2, seed=seed)
uncertain = varied(pool, frequency=5 * first, yield_displacement=0.0033 * second)
fixed_runs = study.run(oscillator, pool)
uncertain_runs = study.run(oscillator, uncertain, measures=["pga", "sa(0.2)"])

from_runs = partial(simulated, splits=study.size(20, 2), seed=seed)
options = {"second": uncertain_runs["sa(0.2)"], "process": pool.process, "held_out": 1 / 3}
problems += [
    from_runs(name, runs["pga"], runs["displacement"], threshold=0.0033, **options)
    for name, runs in (("Oscillator", fixed_runs), ("Uncertain oscillator", uncertain_runs))
]

# %% [markdown]
# The steel frame gives two problems: a drift of 0.7% against PGA, and a drift of 1.5% against Sa,
# which few motions reach.

# %%
frame = fl.structures.steel_frame()
quakes = fl.motions.rezaeian(study.size(20_000, 600), seed=seed)
measures = ["pga", f"sa({frame.periods[0]:.2f}, 0.02)"]
runs = study.run(frame, quakes, measures=measures)
pga, sa, drift = (runs[column] for column in (*measures, "drift"))
problems += [
    from_runs("Steel frame, PGA", pga, drift, threshold=0.007, second=sa),
    from_runs("Steel frame, Sa", sa, drift, threshold=study.size(0.015, 0.005), second=pga),
]

# %% [markdown]
# The linear frame is here for polynomial chaos. Its motions are 500 impulses and a scale factor.
# Motions of nearly the same factor count as one process, for model averaging.

# %%
random = np.random.default_rng(seed)
random.uniform(size=(200, 3))  # notebook 05 draws these first; so must we, to share its runs
for count in (study.size(1000, 400), 50, study.size(100_000, 4000)):
    inputs = random.standard_normal((count, 501))
    inputs[:, 500] = random.uniform(0.1, 6, count)
impulses, factors = inputs[:, :500], inputs[:, 500]

elastic, shaking = linear_frame(), from_impulses(impulses, scale=factors)
runs = study.run(elastic, shaking)
process = np.digitize(factors, np.linspace(0.1, 6, 101))
problems += [
    from_runs("Linear frame", runs["pga"], runs["drift"], threshold=0.004, process=process)
]
named = {problem.name: problem for problem in problems}

# %% [markdown]
# ## The contestants

# %%
stopped = fl.structures.steel_frame(collapse_drift=0.01)  # no need to go far past the threshold


def displacements(motions: list) -> Iterator[np.ndarray]:
    return (oscillator.response(motion).displacement for motion in motions)


def drifts(model: Frame, motions: list) -> Iterator[np.ndarray]:
    return (np.abs(model.response(motion).drifts).max(axis=1) for motion in motions)


solved = {}
for name, respond, motions, count, dt in (
    ("Oscillator", displacements, pool, study.size(900, 30), 0.005),
    ("Uncertain oscillator", displacements, uncertain, study.size(900, 30), 0.005),
    ("Steel frame, PGA", partial(drifts, stopped), quakes, study.size(120, 9), 0.01),
    ("Linear frame", partial(drifts, elastic), shaking, study.size(900, 30), DT),
):
    problem = named[name]
    own, levels = motions[problem.splits[0].pool[:count]], histories.levels(problem)
    solved[name] = study.saved(histories.absorbed, respond, own, levels, problem.threshold, dt)

# %%
steps = np.arange(250, 1501, study.size(1, 10))  # 5 to 30 s
age = (DT * steps[:, None, None] - IMPULSE_TIMES).round(6)


def unscaled_drifts(rows: np.ndarray) -> np.ndarray:
    return np.array([elastic.response(motion).drifts[steps] for motion in from_impulses(rows)])


linear = histories.LinearModel(impulses, factors, unscaled_drifts, (age > 0) & (age <= 5))
costly = [
    histories.density_evolution(solved),
    histories.polynomial_chaos({"Linear frame": linear}, trials=study.size(5, 2), largest=1000),
]

# %%
settings = {
    "budgets": study.size(budgets, [30, 100]),
    "trials": study.size(trials, 4),
    "bands": study.size(bands, 2),
    "seed": seed,
}
result = compare(problems, jobs=study.size(None, 1), **settings)
result |= compare(problems, costly, jobs=1, **settings)
