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
# # Start here: is the lognormal good enough?
#
# A *fragility curve* gives the chance that a structure is damaged, for each strength of earthquake
# shaking. Engineers nearly always assume one S-shaped formula for it, the *lognormal*.
#
# **Five papers found** ways to test that assumption, or to do without it. We repeat their studies.
#
# **We find** that the lognormal is usually good enough if you have a few hundred simulations,
# because the luck of the sample then matters as much as the shape (left). It can be far off if a
# structure has two ways to fail, and more simulations do not cure that (right).
#
# **What to do.** Fit the lognormal, and check it against a curve that assumes no shape.
# [Notebook 09](09_your_own_data.ipynb) does both for your own results.
#
# ![Two fragility curves. For a steel frame, the lognormal is close to a curve with no assumed
# shape. For buildings with a hidden flaw, it misses a level stretch of the true
# curve.](../figures/00_start_here/finding.png)

# %% [markdown]
# This notebook makes that figure, starting from one building and one earthquake. It then says what
# the five papers found, and where to read on. It takes half a minute on two cores, and as long
# again the first time, while the numerical code compiles. The work is done by the
# [frame](../fraglib/structures/fibre/frame.py), the [runner](../fraglib/campaign/runner.py) and the
# [estimators](../fraglib/fragility/__init__.py). The [glossary](../docs/glossary.md) explains every
# term in the collection.

# %% tags=["parameters"]
scale = "paper"  # or "smoke": a small, quick run
seed = 1  # fixes the random choice of records and factors
out = "results"  # the folder for figures and results
runs = None  # the number of analyses, 20 or more; None: as the scale has it
threshold = 0.015  # the drift that counts as failure, as a ratio
storeys = 3  # of the frame, each 3 m high
yield_strength = 264e6  # of the steel, Pa
factors = [0.5, 2.0]  # the smallest and largest factor on a record

# %% jupyter={"source_hidden": true}
# Imports
from functools import cache

import numpy as np
import pandas as pd

import fraglib as fl
from fraglib.display import Control, Quantity, explore, say
from fraglib.papers.start_here import (
    ROOT,
    check,
    figures,
    findings_in_full,
    gap,
    lognormal,
    shortened,
    verdict_counts,
)

study = fl.studies.Study("00_start_here", globals())
check(study.parameters)
runs = study.runs(300, 75, least=20)
show = fl.display.Gallery(study.figures)
study

# %% [markdown]
# ## One building, one earthquake
#
# Our building is a steel frame. We shake its base with a *record*: the acceleration of the ground,
# measured during a real earthquake. Computing the frame's response to one record is one *analysis*.
#
# As the frame sways, each floor moves sideways by a distance $u$ from the floor below. The storey's
# *drift* is $u$ divided by the storey's height $h$. Large drifts bend the columns and break the
# walls, so the *peak drift*, the largest in any storey at any time, is our measure of damage.

# %%
steel = fl.structures.Steel(strength=yield_strength)
frame = fl.structures.steel_frame(storeys=[3.0] * storeys, steel=steel)
records = [shortened(record) for record in fl.motions.recorded()]
response = frame.response(records[0])

# %% jupyter={"source_hidden": true}
# Draw the building and its response, with their captions
show(figures.building(frame, response), "fig01_building")
say(
    "**Figure 1.** The frame, and its shape at the worst instant of a record from the 1994 "
    "Northridge earthquake. The orange triangle marks the storey with the largest drift."
)
show(figures.one_run(records[0], response), "fig02_one_run")
peak = np.abs(response.drifts).max()
say(
    f"**Figure 2.** The record, in units of gravity (g), and that storey's drift. The peak drift "
    f"is {peak:.1%}. We say that the frame *fails* if its peak drift reaches a chosen *threshold*, "
    f"here {threshold:.1%}, so this time it {'fails' if peak >= threshold else 'survives'}. "
    "Failure means only that this level of damage is reached, and not that the building falls."
)

# %% [markdown]
# Press play to watch the strongest seconds. Then double the record, and see whether the drift still
# swings about zero at the end. Steel that has *yielded*, or bent beyond its elastic limit, can
# leave a frame leaning for good.

# %% jupyter={"source_hidden": true}
# Watch the frame sway
shaken = cache(lambda factor: frame.response(records[0].scaled(factor)))
worst = response.time[figures.peak_of(response)[0]]
instants = np.round(worst + np.arange(-1.5, 1.55, 0.1), 1).tolist()
explore(
    lambda factor, time: figures.swaying(frame, shaken(factor), time, abs(shaken(2).drifts).max()),
    factor=Control("Factor on the record", [0.5, 1, 2], 1),
    time=Control("Time (s)", instants, worst, play=True),
)

# %% [markdown]
# ## Many earthquakes
#
# To compare earthquakes we need a number for the strength of shaking, an *intensity measure*. Two
# are in common use.
#
# - **PGA**, the peak ground acceleration, is the largest acceleration in the record.
# - **Sa**, the spectral acceleration, tells how hard the record shakes a simple model of the
#   building: one mass on a spring, with 5% damping. The model is given the building's *period*,
#   the time of one free sway to and fro. Sa is the spring's peak force divided by the mass.
#
# Two records of the same intensity still give different drifts, so we need many analyses. We have
# 100 records, from the report FEMA P695: two horizontal directions for each of 50 recordings. For
# each analysis we pick one at random, and multiply it by a random factor between the two `factors`.

# %%
random = np.random.default_rng([seed, runs])
picks = random.integers(len(records), size=runs)
sizes = np.exp(random.uniform(*np.log(factors), size=runs))
motions = [records[pick].scaled(size) for pick, size in zip(picks, sizes, strict=True)]

measures = {"pga": "PGA", f"sa({frame.periods[0]:.2f})": "Sa"}
table = study.run(frame, motions, measures=list(measures)).rename(columns=measures)
table["recording"] = [motion.info["record"] for motion in motions]
fl.display.table(table.head(4))

# %% [markdown]
# Each row is one analysis, and `recording` names the pair that its record belongs to. Tables hold
# accelerations in m/s² and drift as a ratio, while figures show g and per cent.
#
# ## The fragility curve
#
# The *lognormal* curve gives the probability of failure at an intensity $a$ as
#
# $$P(\text{failure} \mid a) = \Phi\left(\frac{\ln(a / \alpha)}{\beta}\right).$$
#
# Here $\Phi$ is the standard normal distribution function, which rises in an S from 0 to 1 and is
# one half at zero. The *median* $\alpha$ is the intensity at which half of the earthquakes cause
# failure. The *dispersion* $\beta$ says how gradually the curve rises: it goes from 16% at
# $\alpha e^{-\beta}$ to 84% at $\alpha e^{\beta}$, so a small dispersion means a steep curve.
#
# We find $\alpha$ and $\beta$ by *maximum likelihood*: they are the values that make the observed
# failures and survivals most probable. To see how much they owe to luck, we use the *bootstrap*. It
# draws recordings from our table at random, with repeats, and fits the curve again, 200 times over.
# The middle 95% of those curves form a *band*.
#
# As a check we add a *kernel* curve, which assumes no shape. At each intensity it is a smoothed
# share of the nearby analyses that fail.


# %%
def fit(measure: str, threshold: float) -> tuple[fl.fragility.Band, fl.fragility.Curve]:
    im, drift = table[measure], table["drift"]
    options = {"threshold": threshold, "groups": table["recording"], "seed": seed}
    band = fl.fragility.bootstrap(lognormal, im, drift, **options)
    return band, fl.fragility.kde(im, drift, threshold=threshold)


band, kernel = fit("Sa", threshold)
curve = band.curve
study.record_curve(curve, "Sa (g)", fl.G)


# %% jupyter={"source_hidden": true}
# Draw Figure 3, and its caption
fitted = cache(lambda *key: (band, kernel) if key == ("Sa", threshold) else fit(*key))


def draw(measure: str, threshold: float) -> object:
    band, kernel = fitted(measure, threshold)
    axis = Quantity(measure, "g", fl.G)
    return figures.cloud_and_curves(table[measure], table["drift"], threshold, axis, band, [kernel])


show(draw("Sa", threshold), "fig03_curve")
say(
    f"**Figure 3.** Each dot is an analysis, and the orange ones fail. Sa is taken at the frame's "
    f"period of {frame.periods[0]:.2f} s. The lognormal has a median of {curve.median / fl.G:.2f} "
    f"g and a dispersion of {curve.dispersion:.2f}. So the chance of failure rises from 16% at "
    f"{curve.im_at(0.16) / fl.G:.2f} g to 84% at {curve.im_at(0.84) / fl.G:.2f} g."
)

# %% [markdown]
# Here are the same analyses against PGA. It takes no account of the frame's period, so the dots
# scatter more and the curve rises more gradually. Now raise the threshold: fewer analyses fail, and
# the band widens.

# %% jupyter={"source_hidden": true}
# Choose the measure and the threshold
explore(
    draw,
    measure=Control("Intensity measure", ["PGA", "Sa"]),
    threshold=Control(
        "Threshold of drift", sorted({0.007, 0.01, 0.02, 0.03, threshold}), threshold
    ),
)

# %% [markdown]
# ## When the lognormal is not good enough
#
# The frame's true curve is unknown, so we also make up a case with a known answer. Three buildings
# in ten have a hidden flaw that triples their drift. The flawed ones fail first and the sound ones
# much later, so the true curve rises, levels off, and rises again. We fit both curves to 1,000
# made-up analyses.

# %%
flawed = fl.comparison.closed_form(
    "Flawed", centre=2.0, scatter=0.2, weak=0.3, size=1000, seed=seed
)
drifts = flawed.analyse(np.arange(1000), random)
methods = [lognormal, fl.fragility.kde]
curves = [method(flawed.im, drifts, threshold=1) for method in methods]

# %% jupyter={"source_hidden": true}
# Draw Figure 4, and its caption
show(figures.finding(band, kernel, flawed, curves), "finding")
rising = np.geomspace(curve.im_at(0.02), curve.im_at(0.98), 50).clip(*curve.im_range)
lower, upper = band(rising)
misses = [np.sqrt(np.mean((x(flawed.grid) - flawed.truth)[flawed.rising] ** 2)) for x in curves]
say(
    "**Figure 4.** For the frame, the two curves typically differ in probability by "
    f"{gap(kernel, curve, rising):.2f}, and the band reaches {np.mean(upper - lower) / 2:.2f} to "
    "either side. A difference within the band may be only luck. For the flawed buildings, the "
    f"lognormal is typically {misses[0]:.2f} from the true curve, and the kernel curve "
    f"{misses[1]:.2f}. The lognormal's error is not luck: it cannot have a level stretch."
)

# %% [markdown]
# [Notebook 08](08_which_method.ipynb) makes such a comparison for seven problems and a dozen
# methods. With the same random analyses, the smallest typical error comes from a blend of lognormal
# and shape-free curves, which we call *shrinkage*. The command `fraglib fit` recommends it.
#
# ## What the five papers found, and what we find
#
# Where we cannot get a paper's records or its program, we put our own in their place. So when our
# result differs, the cause may lie in that substitute. Each notebook says what we tried.
#
# **Is the curve lognormal?** Mai, Konakli and Sudret (2017) analyse a
# [steel frame (01)](01_steel_frame.ipynb) 20,000 times, and a
# [bridge column (02)](02_bridge_column.ipynb) a few hundred times. We agree that a lognormal fitted
# by maximum likelihood is usually close to the shape-free curves. We also agree that one taken from
# a straight line through the drifts can be far off at high thresholds. We do not find, as they do,
# that the lognormal is more accurate with Sa than with PGA.
#
# **Can a few analyses do the work of 100,000?** Dang, Le and Ray (2017) follow the probability
# distribution of the response through time, a method called *density evolution*. They apply it to
# [two oscillators (03)](03_pdem_oscillators.ipynb) and a [frame (04)](04_pdem_frame.ipynb). We find
# that 600 to 1,000 analyses do match the large study, if it uses the same 20 ground motions. For
# other motions the error is at least twice as large, and the method loses its lead over a
# lognormal.
#
# **Can a formula replace the structure?** Sudret and Mai (2013) fit polynomials to 1,000 analyses
# of an [elastic frame (05)](05_pce_linear_frame.ipynb), and use them to predict its drift in
# 100,000 more. We find that this works: the curves are within 0.01 in probability of those from the
# frame itself. For this frame, which never yields, the lognormal is accurate too.
#
# **Are two intensity measures better than one?** Gehl, Seyedi and Douglas (2013) find that they
# are, for a [masonry house (06)](06_masonry_surfaces.ipynb). We agree, although the gain over a
# good single measure can be small. They also find that the ground's velocity predicts collapse
# better than its acceleration does. Our model of the house shows the opposite, and we have not
# found why.
#
# **Which analyses should a small budget buy?** Trevlopoulos, Feau and Zentner (2019) choose the
# motions with care, and [average many simple curves (07)](07_pma_clustering.ipynb). With 100
# analyses, we find that this has about half the error of simply counting failures. But its 95%
# bands hold the true curve only about three times in four, and it does badly on a very steep curve.
#
# We judged each paper's main conclusions by [one rule](../data/README.md). The appendix lists them
# all, with the evidence.

# %% jupyter={"source_hidden": true}
# Count the verdicts
findings = pd.read_csv(ROOT / "data" / "findings.csv")
fl.display.table(verdict_counts(findings))

# %% [markdown]
# ## Where to go next
#
# | If you want to | Read |
# |---|---|
# | Learn the main methods | [01 Steel frame](01_steel_frame.ipynb), then 02 to 07 |
# | Choose a method for your budget | [08 Which method](08_which_method.ipynb) |
# | Fit curves to results that you already have | [09 Your own data](09_your_own_data.ipynb) |
# | Run your own structure under many motions | [10 Your own model](10_your_own_model.ipynb) |
# | Run a notebook for many values of its parameters | [12 Sweep a study](12_sweep_a_study.ipynb) |
#
# ## Things to try
#
# Change a value in the parameters cell at the top, and run all the cells again.
#
# - Set `runs = 30`, and then try several values of `seed`. How far does the median move, and does
#   the band warn you of that? [Notebook 12](12_sweep_a_study.ipynb) does this systematically.
# - Set `storeys = 6`. Look at the period, at which storey drifts most, and at the median. Remember
#   that Sa is now taken at another period.
# - Does stronger steel make a given drift less likely? In a terminal, run
#   `fraglib sweep 00 --grid yield_strength=200e6,355e6,460e6`, and compare the medians. Stronger
#   steel is no stiffer, and a frame that yields uses up some of the earthquake's energy.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Appendix: every finding, the scorecard, and details of this notebook

# %% [markdown]
# ### Every conclusion, with its evidence
#
# Each paper's conclusion is in italics, and is followed by our verdict and the numbers behind it. A
# conclusion *holds* if it passes at least four in five of its direct tests, and all the harder
# tests that we added. It *holds with conditions* if it passes at least half of the direct ones. The
# [glossary](../docs/glossary.md) and the linked notebooks explain the terms.

# %% jupyter={"source_hidden": true}
# List the findings
say(findings_in_full(findings))

# %% [markdown]
# ### The scorecard
#
# The verdicts rest on a [scorecard](../data/scorecard.csv), with a row for each result that a paper
# prints and for each of its main claims. The counts say little by themselves, since one paper
# prints hundreds of numbers and another two. A *calibrated* row is one that an input was tuned to
# hit, and never counts as reproduced. A *stand-in* row rests on other records, or another program,
# than the paper's. To check the verdicts on your own machine, run `fraglib reproduce`.

# %% jupyter={"source_hidden": true}
# Draw the scorecard's totals
card = pd.read_csv(ROOT / "data" / "scorecard.csv")
show(figures.verdicts(card), "fig05_scorecard")
totals = pd.crosstab(card["basis"], card["verdict"], margins=True, margins_name="all")
fl.display.table(totals.rename_axis(columns=None).reset_index())

# %% [markdown]
# ### Details of the analyses
#
# - **The frame** is that of [notebook 01](01_steel_frame.ipynb). More storeys repeat the same
#   beams, columns and floor mass, so a taller frame is not designed afresh.
# - **The records** are `shortened`, which about halves the computing time. Each ends when 99% of
#   its energy (its Arias intensity) has arrived, and is thinned to about 100 samples a second. For
#   a record of your own, use `fl.motions.read("file.AT2")`.
# - **The factors** are spread evenly in logarithm. Each pair of `seed` and `runs` gives its own
#   independent draw of records and factors.
# - **`lognormal`** is `fl.fragility.mle`, with one addition for small samples. If every failure has
#   a higher intensity than every survival, the likeliest curve is a vertical step, which `mle`
#   refuses. We then add half a failure just below the step, and half a survival just above it.
#
# ### Two kinds of luck
#
# Our median depends on which analyses we drew from the 100 records. It also depends on which 100
# records we happen to have. A bootstrap of single analyses measures the first kind of luck. A
# bootstrap of whole recordings, which gave the band above, measures both together. We save the two
# for [notebook 12](12_sweep_a_study.ipynb), each as a standard deviation of $\ln \alpha$.

# %%
singly = fl.fragility.bootstrap(
    lognormal, table["Sa"], table["drift"], threshold=threshold, seed=seed
)
study.record("Error of median", "same records", singly.median_spread)
study.record("Error of median", "other records", band.median_spread)

# %% jupyter={"source_hidden": true}
# Save the results
study.record("Lognormal", "Median Sa (g)", curve.median / fl.G)
study.record("Lognormal", "Dispersion", curve.dispersion)
study.save()
say(
    f"Another draw from the same records would typically move the median by "
    f"{singly.median_spread:.1%}, and a study with other records by {band.median_spread:.1%}."
)
