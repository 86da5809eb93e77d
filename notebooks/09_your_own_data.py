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
# # Is a lognormal good enough for your results?
#
# You have a spreadsheet of analyses or tests. You need a fragility curve: the chance of damage at
# each strength of shaking.
#
# **You get** a curve for each level of damage, with 95% intervals; a test of the usual S-shape, the
# lognormal; annual risk and loss; and files for the risk programs OpenQuake and pelicun.
#
# **The example finds** that a lognormal fits 1,000 runs of a steel frame. Half of the motions with
# a peak acceleration near 2.2 m/s² push a storey 0.5% out of plumb. The curve for 1% is much less
# sure, because few runs get that far.
#
# **What to do.** Put your file's name in `table` below, name its columns, and run the notebook.
#
# ![Two fragility curves, whose bands widen upwards](../figures/09_your_own_data/finding.png)

# %% [markdown]
# Left as it is, the notebook takes about twenty seconds on
# [the example](../data/examples/README.md): the frame of notebook 01 at an imaginary site. You can
# also set the parameters from a terminal:
#
# ```sh
# fraglib reproduce 09 -p table runs.xlsx -p im PGA -p edp Drift -p thresholds "[0.005, 0.02]"
# ```
#
# `fraglib fit` does the same without a notebook, and [its page](../docs/your-data.md) explains
# every option. The work is done by the [reader](../fraglib/tables/reading/options.py), the
# [procedure](../fraglib/tables/assessment/procedure.py) and the
# [test](../fraglib/fragility/parametric/goodness.py). See also the [glossary](../docs/glossary.md).

# %% tags=["parameters"]
scale = "paper"  # or "smoke": few resamples
seed = 1
out = "results"  # the folder for figures and the report
table = ""  # your CSV, TSV, xlsx, xls or ods file; empty for the example
runs = None  # how many of the example's runs to use; None: all 1,000
im = ["pga", "pgv", "sa(0.61)"]  # columns of intensity; curves use the first
edp = ["drift"]  # the column of demands; of several, the largest in each row
thresholds = [0.005, 0.01]  # in the unit of that column
wide = False  # in place of edp: True if every other column holds the demands of one record
pairs = False  # or True if each record has two columns, of intensities and of demands
failures = []  # or columns of counts or of pass/fail, mildest state first
grade = ""  # or the column of damage grades, such as 3 or D3
capacity = []  # or columns of capacities, mildest state first
trials = ""  # the runs behind each count or grade: a column or a number
exclusive = False  # True if failures count each building in one state only
order = []  # grades that are words, from no damage up
record = ""  # the column that names each run's record, for an incremental analysis
ends_at_collapse = False  # True if each record's last run is its collapse
by = []  # columns that name buildings or classes, which get curves of their own
where = []  # the rows to read, such as ["building=A"]
group = ""  # with by: the one whose figures are shown here; the report has the others
not_converged = None  # for runs with no demand: "drop", "fail" or "survive"
options = {}  # any other option of `tables.read`, such as {"cells": "A3:D40", "censor": 0.1}
methods = []  # empty for all that suit the table
prior_median = []  # for few runs: a guess for each state, such as ["0.3g", "0.4g:0.9g"]
prior_dispersion = []  # a guess such as 0.4, or a range that you are 90% sure of: "0.3:0.6"
added_dispersion = 0.0  # modelling uncertainty, such as 0.3
loss_ratios = []  # each state's cost of repair over that of replacement, such as [0.02, 0.1]
unit = ""  # of the first intensity, if its heading has none: "g", "m/s2", ...
measure = ""  # "pga", "pgv" or "sa(T)", if its heading is none of these
hazard = ""  # a table of intensities and rates, or OpenQuake's CSV
hazard_options = {}  # such as {"years": 50} for probabilities, or {"site": "North"}
name = "structure"  # the taxonomy in the exports

# %% jupyter={"source_hidden": true}
# Imports
import numpy as np
import pandas as pd
from scipy import special

import fraglib as fl
from fraglib import tables
from fraglib.display import Control, explore, say, write_report
from fraglib.fragility import lognormal_test
from fraglib.papers.own_data import (
    chosen_group,
    example,
    reading_options,
    show_answer,
    show_comparison,
    with_added,
)
from fraglib.papers.own_data import report_figures as figures

study = fl.studies.Study("09_your_own_data", globals())
show = fl.display.Gallery(study.figures)
if not table:
    globals().update(example(globals(), study.runs(1000, 1000, least=5)))
elif runs is not None:
    raise fl.InputError("runs shortens the example; for your own table, give cells in options")
study

# %% [markdown]
# ## The table
#
# Each run of a model under one ground motion gives two numbers. The **intensity** says how strong
# the motion was; here it is the peak ground acceleration (PGA). The **demand** says how far the
# structure was pushed; here it is the **drift**, the largest sway of a storey over its height. A
# run reaches a **damage state** (DS), or *fails*, if its demand reaches that state's **threshold**.
#
# | Your table holds | Set |
# |---|---|
# | A row for each run, with its demand | `im`, `edp`, `thresholds` |
# | A column or two for each scaled record | `wide` with `im`, or `pairs`; `thresholds` |
# | Counts of failures, or pass and fail | `im`, `failures`, `trials`, perhaps `exclusive` |
# | A survey, with a grade of damage for each building | `im`, `grade`, perhaps `order` |
# | The capacity of each specimen: the drift or intensity at which it failed | `capacity` |
# | Several buildings or classes | also `by`, or `where` |
#
# Values stay in the table's own units, and no unit is guessed. Look at the picture first, because a
# wrong column or a threshold in the wrong unit is easiest to see here.

# %%
whole = tables.read(table, **reading_options(globals()))
results = chosen_group(whole, group)
print(whole)
show(figures.data(results), "fig01_data")

# %% [markdown]
# ## The answer
#
# A **lognormal** fragility curve gives the chance of failing at the intensity $a$ as
#
# $$F(a) = \Phi\left(\frac{\ln(a / \alpha)}{\beta}\right),$$
#
# where $\Phi$ is the standard normal distribution function. Half of the runs fail at the **median**
# $\alpha$. The **dispersion** $\beta$ says how gradually the curve rises. One call fits this curve
# and others of **free shape**, which follow the runs and assume no formula. It tests the lognormal,
# and picks a curve for each state. Read the bold lines first; the sections below explain the test's
# $p$, the annual rates and the losses. A warning that names another method leaves the answer alone.

# %%
site = None
if hazard:
    site = tables.read_hazard(hazard, unit=results.im.unit or None, **hazard_options)
assessment = tables.assess(
    whole,
    methods=methods,
    hazard=site,
    prior_median=prior_median,
    prior_dispersion=prior_dispersion,
    added_dispersion=added_dispersion,
    loss_ratios=loss_ratios,
    resamples=study.size(200, 20),
    seed=seed,
)

# %% jupyter={"source_hidden": true}
# Say and draw the answer, and record it for sweeps
found = assessment.groups.get(results.group, assessment)
if assessment.groups:
    show(figures.groups(assessment), "fig02_groups")
    print(f"From here on, the figures and tables are those of {results.group}.")
if not found.fits:
    raise fl.InputError(f"{results.group} has no curve; set the parameter group to another")
show_answer(found)
show(figures.recommended(found), "finding")
for verdict in found.verdicts:
    if verdict.fit:
        study.record(verdict.state.name, "Recommended median", verdict.fit.curve.median)
    if verdict.facts.p_value is not None:
        study.record(verdict.state.name, "p-value of the lognormal", verdict.facts.p_value)
if headline := next(iter(found.curves().values()), None):  # that of the mildest state
    in_g = results.measure == "PGA" and results.im.unit == "m/s2"
    study.record_curve(headline, *(("PGA (g)", fl.G) if in_g else (str(results.im), 1)))

# %% [markdown]
# A shaded **band** is meant to hold the true curve at each intensity 95 times in 100. It spans the
# rising curves that the runs leave plausible, lognormal or not, so it is lopsided where the dots
# pull away from the line, and wide where there are few runs. [Notebook 08](08_which_method.ipynb)
# measures how often such bands hold the truth.
#
# ## How the methods compare
#
# A lognormal can be fitted in several ways, and other methods assume no shape at all. Where they
# agree, the choice among them is harmless. Where they part, see which of them follows the grey
# dots, which are the shares of runs that did fail. A star marks the method that is used. Here it is
# `shrunk`, the lognormal nearest to a curve of free shape. It is steadier than a fit to failures
# alone, because a run that nearly fails also counts. The column "outside data" is the share of an
# annual rate that comes from shaking weaker or stronger than any run.

# %% jupyter={"source_hidden": true}
# List and draw every method's curve
show_comparison(found)
show(figures.curves(found), "fig02_curves")

# %% [markdown]
# Pick one method to see it beside the curve that is used. The other methods' bands come from
# fitting again to runs drawn at random from the table. They show the luck of the sample but not
# the error of a wrong shape, so look for dots that a narrow band misses.

# %%
explore(
    lambda state, method: figures.one_curve(found, state, method),
    state=Control("State", {state.name: k for k, state in enumerate(results.states)}),
    method=Control("Method", list(dict.fromkeys(fit.curve.method for fit in found.fits))),
)

# %% [markdown]
# ## Testing the lognormal
#
# With $z = \ln(a / \alpha) / \beta$, a lognormal says that $\Phi^{-1}(F) = z$. So it is a straight
# line on **probit paper**, whose vertical axis is $\Phi^{-1}(F)$. The test asks whether a bent
# line,
#
# $$\Phi^{-1}(F) = z + c_2 z^2 + c_3 z^3,$$
#
# fits the failures much better. Its **p-value** is the share of 499 samples, simulated from the
# fitted lognormal, in which bending helps at least as much as it does for your table. The lognormal
# is rejected if p is 0.05 or less and the bend moves the probability by 0.02 or more.

# %% jupyter={"source_hidden": true}
# Draw the table on probit paper
show(figures.probit_paper(found), "fig03_probit_paper")

# %% [markdown]
# Dots that scatter about the line, within their bars, support the lognormal. A small table can hide
# a real bend, so passing the test does not prove the shape. The appendix tries the test on cases
# with a known answer.
#
# ## Risk and loss
#
# A site's **hazard curve** $\lambda(a)$ says how many times a year the intensity $a$ is exceeded. A
# state is then reached at the **annual rate** $\int F(a) \, |d\lambda(a)|$. The inverse of that
# rate is the **return period**. Weak shaking is far more frequent than strong, so the low end of
# the curve counts for more than its median, and curves that look alike can give different rates.

# %% jupyter={"source_hidden": true}
# Draw the hazard and each method's rate
if site:
    show(figures.risk(found), "fig05_risk")
    for state, rate in found.table().groupby("state", sort=False)["annual_rate"]:
        print(f"{state}: the methods' rates run from {rate.min():.2g} to {rate.max():.2g} a year.")
    say("A diamond marks the curve that is used, and its line is the 95% interval.")
else:
    say("Set `hazard` to a file to see annual rates.")

# %% [markdown]
# The runs show only the scatter between motions, yet the model itself may be wrong. The US guides
# FEMA P695 and P-58 allow for that with an **added dispersion** $\beta_m$, so that a lognormal's
# dispersion becomes $\sqrt{\beta^2 + \beta_m^2}$. Move the slider: the solid curves flatten only a
# little beside the dotted originals, but their low ends rise, and so do the rates.

# %%
explore(
    lambda added: with_added(found, added),
    added=Control("Added dispersion", [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], 0.4),
)

# %% [markdown]
# A state's **loss ratio** is the cost of repairing it over that of replacing the structure.
# Weighting each ratio by the chance of ending in that state gives the **vulnerability curve**.
# Integrated over the hazard, it gives the **expected annual loss** in the answer above. The
# example's ratios, 2% and 10%, are made up.

# %% jupyter={"source_hidden": true}
# Draw the vulnerability curve
if found.vulnerability:
    show(figures.vulnerability(found), "fig04_vulnerability")
else:
    say("Give each state a ratio in `loss_ratios` to see the vulnerability curve.")

# %% [markdown]
# ## Would another measure of intensity do better?
#
# A good measure tells failures from survivals in runs that the fit has not seen. Its score, the
# **area under the ROC curve** (receiver operating characteristic), is the chance that it ranks a
# random failure above a random survival: 1 is perfect, and 0.5 is a guess. The example also has the
# peak ground velocity (PGV) and the spectral acceleration Sa at the frame's period of 0.61 s, which
# is the peak response of a simple oscillator with that period. A pair of measures is worth using
# only if it gains more than the length of the bars, which show how much the score varies.

# %% jupyter={"source_hidden": true}
# Draw the ranking of the measures
if found.comparison:
    show(figures.ranking(found), "fig06_ranking")
else:
    say("List two or more columns in `im` to rank them.")

# %% [markdown]
# In the example, Sa alone is almost perfect, far better than PGA, and a second measure adds
# nothing.
#
# ## Files
#
# `report.html` stands alone, so you can send it to a colleague. It records the calls that made it,
# and a checksum of the table. `openquake.xml` and `pelicun.csv` hold the curves of the answer, and
# need the intensity's `measure` and `unit`. A file that you have edited is never replaced.

# %%
write_report(assessment, study.folder / "report", name=name)
print(*sorted(path.name for path in (study.folder / "report").glob("[!.]*")), sep=", ")

# %% [markdown]
# ## What this cannot tell you
#
# - **Whether the motions suit the site.** A fragility curve depends on the motions behind it, most
#   of all for a poor measure. No test on the table can see that.
# - **Whether the model is right.** An added dispersion is your judgement, not a finding.
# - **What happens below your data.** A lognormal goes on there by assumption. If much of a rate
#   comes from outside the data, add weaker motions.
#
# ## Things to try
#
# 1. Set `runs = 20`, as if each run were a shake-table test, and see how wide the intervals become.
#    Then set `prior_median = ["0.25g", "0.6g"]` and `prior_dispersion = 0.6`. A **prior** states
#    what you believed before the runs, and the method `bayes` weighs it against them.
# 2. Set `im = ["sa(0.61)"]`, and compare the dispersions with those for PGA. A measure that
#    predicts the drift better gives a steeper curve.
# 3. Run `fraglib sweep 09 --grid runs=50,200,1000`, and watch how the median settles.

# %% [markdown] jp-MarkdownHeadingCollapsed=true
# ## Appendix: the test on known cases, and two measures at once

# %% [markdown]
# ### How often does the test raise an alarm?
#
# Under a true lognormal the test should raise an alarm one time in twenty. Under a curve that
# levels off at 85%, it should do so as often as it can. Each sample has eight **stripes**, which
# are groups of runs at one intensity.

# %%
random, repeats = np.random.default_rng(seed), study.size(200, 5)
stripes = np.geomspace(0.3, 4, 8)
truth = special.ndtr(np.log(stripes) / 0.45)
alarms = {}
for case, chance in {"Lognormal": truth, "Levels off at 85%": 0.85 * truth}.items():
    for size in (20, 80):
        samples = random.binomial(size, chance, (repeats, stripes.size))
        tests = [
            lognormal_test(stripes, k, size, simulations=99, seed=i) for i, k in enumerate(samples)
        ]
        alarms[case, f"{size} runs a stripe"] = np.mean([test.p_value <= 0.05 for test in tests])
fl.display.table(pd.Series(alarms).unstack(sort=False).rename_axis("Share of alarms"))

# %% jupyter={"source_hidden": true}
# Say how exact those shares are
say(f"With {repeats} samples, a share of 0.05 errs by about {(0.0475 / repeats) ** 0.5:.3f}.")

# %% [markdown]
# ### A surface on the best pair of measures
#
# With two measures, the chance of failing is a surface. The left panel shows its contours, over a
# grey strip where the runs lie. The right panel cuts the surface along that strip's edges and
# middle, which its legend calls a band.

# %% jupyter={"source_hidden": true}
# Draw the mildest state's surface, and save the results
for state in list(found.comparison.surfaces if found.comparison else ())[:1]:
    show(figures.surface(found, state), "fig07_surface")
study.save()
