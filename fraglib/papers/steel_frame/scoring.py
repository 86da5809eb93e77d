"""Turning the steel frame's results into scorecard rows, and into sentences of evidence."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from fraglib.fragility import Band
from fraglib.fragility.nonparametric.bandwidth import scv_bandwidth
from fraglib.fragility.parametric.demand_models import DemandModel
from fraglib.papers.steel_frame.trials import CASE, Case, median_errors, spread
from fraglib.studies import Study
from fraglib.units import G

_MEASURES = ("PGA", "Sa")
_READINGS = ("as logarithms", "in g")
# Where the paper finds that regression's median is too low (True) or too high.
_TOO_LOW = {("PGA", 0.015): True, ("PGA", 0.025): True, ("Sa", 0.015): True, ("Sa", 0.025): False}
# The mean Kolmogorov-Smirnov distance of n runs from their true distribution, times sqrt(n).
_CHANCE_DISTANCE = 0.87


def worded(text: str) -> str:
    """A computed sentence, with words in place of any number that the runs could not give."""
    return re.sub(r"\bnan\b(%| g\b)?", "(no value)", text)


def record_lines(
    study: Study, models: Mapping[str, DemandModel], bands: Mapping[Case, Band], leaning: float
) -> None:
    """Figure 4. `leaning` is the break point, in g, of drifts that include gravity's lean."""
    (line,), (low, high) = models["PGA"].lines, models["Sa"].lines
    for name, fitted in {"PGA": line, "Sa, first segment": low, "Sa, second segment": high}.items():
        study.record("Figure 4", f"R2, {name}", fitted.r2)
    band = bands.get(("Sa", min(t for _, t, _ in bands), "LR"))
    error = np.std([fit.parameters["break_point"] for fit in band.replicates]) if band else 0
    why = f"With gravity's lean it is {leaning:.2f} g. The cause of the rest is unknown."
    knee = models["Sa"].break_point / G
    study.record("Figure 4", "Break point (g)", knee, error=float(error) / G, why=why)
    scatter = max(low.sigma, high.sigma) / line.sigma
    study.record("Claim", "Drift scatters less with Sa than with PGA", scatter)


def record_fits(study: Study, bands: Mapping[Case, Band], why_steep: str) -> None:
    """Table 2, with sampling errors from the bootstrap."""
    lowest = min(t for _, t, _ in bands)
    for (m, t, name), band in bands.items():
        case, curve = f"{m}, {100 * t:g}%", band.curve
        why = why_steep if (m, t, name) == ("Sa", lowest, "MLE") else ""
        record = partial(study.record, "Table 2", why=why)
        record(f"Median (g), {case}, {name}", curve.median / G, error=spread(band)["in g"])
        if name in ("MLE", "LR"):
            error = float(np.std([fit.parameters["dispersion"] for fit in band.replicates]))
            record(f"Dispersion, {case}, {name}", curve.parameters["dispersion"], error=error)
        if name == "LR":
            ratio = curve.median / bands[m, t, "KDE"].curve.median
            study.record("Section 4.2", f"LR median over KDE median, {case}", ratio)


def record_bandwidths(
    study: Study, table: pd.DataFrame, bandwidths: Mapping[str, np.ndarray]
) -> None:
    """The bandwidths of section 4.2, whose matrix has the drift first."""
    for m, matrix in bandwidths.items():
        h = np.sqrt(scv_bandwidth(np.log(table[[m]].values))[0, 0])
        values = (h, *matrix.flat[[3, 1, 0]])
        for name, value in zip(("h", "H11", "H12", "H22"), values, strict=True):
            study.record("Section 4.2", f"Bandwidth {name}, {m}", value)


def _higher(table: pd.DataFrame) -> pd.DataFrame:
    """The rows above the lowest threshold."""
    threshold = table.index.get_level_values("threshold")
    return table[threshold > threshold.min()]


def _gaps(errors: pd.DataFrame) -> pd.DataFrame:
    """Each study's mean gap, with a column for each measure and method."""
    means = errors["gap"].groupby(["study", "measure", "method"]).mean().unstack([1, 2])
    return means.reindex(columns=pd.MultiIndex.from_product([_MEASURES, ["MLE", "LR"]]))


def _wins(smaller: pd.Series, larger: pd.Series) -> str:
    return f"{(smaller < larger).sum()} of {len(smaller)} studies"


def _why_biased(errors: pd.DataFrame) -> str:
    """Why MLE misses with Sa at the worst of these thresholds, if all studies err to one side."""
    mle = errors.query("measure == 'Sa' and method == 'MLE'").dropna(subset="gap")
    if mle.empty:
        return ""
    t = mle["gap"].groupby("threshold").mean().idxmax()
    worst = mle.xs(t, level="threshold")
    gaps, ratios = worst["gap"], worst["median"]
    if not ((ratios > 1).all() or (ratios < 1).all()):
        return ""
    first = errors["median (g)"].xs((0, "Sa", t))
    paper = " (the paper has 1.66 g and 1.53 g)" if t == 0.015 else ""
    return (
        f"The gap is systematic: at {100 * t:g}% it is {gaps.min():.3f} to {gaps.max():.3f} in "
        f"every study, and MLE's median is {ratios.min():.2f} to {ratios.max():.2f} times the "
        f"reference's. In the first study that median is {first.MLE:.2f} g and the kernel "
        f"curve's {first.KDE:.2f} g{paper}."
    )


def record_contest(study: Study, errors: pd.DataFrame, floored: float) -> dict[str, str]:
    """The claims about the four methods. `floored` is the gap of the likelihood that rounds."""
    claim = partial(study.record, "Claim")
    mean, higher = errors.groupby(CASE).mean(), _gaps(_higher(errors))
    gaps, agreement = mean["gap"].unstack(), mean["own gap"].unstack()["bMCS"]
    step = gaps.loc["Sa"].iloc[0]
    why_step = (
        f"With Sa the curve at the lowest threshold is nearly a step, which no lognormal fits: "
        f"MLE's gap there is {step.MLE:.2f}."
    )
    medians = median_errors(errors)[["MLE", "LR"]].mean(axis=1)
    for m in _MEASURES:
        mle, lr, strays = higher[m, "MLE"], higher[m, "LR"], gaps.loc[m, ["MLE", "LR"]].mean(axis=1)
        claim(f"bMCS and KDE agree, {m}", agreement[m].max())
        worst = gaps.loc[m].iloc[1:].sort_values("MLE", na_position="first").tail(1).mean()
        why = f"Few runs are so strong: the kernel curve's own gap there is {worst.KDE:.3f}."
        why = why if m == "PGA" else _why_biased(_higher(errors))
        claim(f"MLE is close at the higher thresholds, {m}", worst.MLE, why=why)
        why = f"MLE is the closer in {_wins(mle, lr)}. The cause is unknown."
        quantity = f"LR is less accurate than MLE at the higher thresholds, {m}"
        claim(quantity, lr.mean() / mle.mean(), why=why)
        quantity = f"The lognormals stray more at larger thresholds, {m}"
        claim(quantity, strays.iloc[-1] / strays.iloc[0], why=why_step if m == "Sa" else "")
        quantity = f"The lognormals' medians stray more at larger thresholds, {m}"
        claim(quantity, medians[m].iloc[-1] / medians[m].iloc[0])
    lowest = gaps.loc["PGA", ["MLE", "LR"]].iloc[0].max()
    claim("Both lognormals are close at the lowest threshold, PGA", lowest)
    why = f"Against the likelihood that rounds (see Table 2) the ratio is {step.LR / floored:.2f}."
    claim("LR is more accurate than MLE at the lowest threshold, Sa", step.LR / step.MLE, why=why)
    by_measure, above = gaps["MLE"].groupby("measure").mean(), higher.mean()
    why = f"{why_step} Without it the ratio is {above['Sa', 'MLE'] / above['PGA', 'MLE']:.2f}."
    claim("MLE is more accurate with Sa than with PGA", by_measure.Sa / by_measure.PGA, why=why)
    _record_sides(study, errors)
    pga, sa = (gaps.loc[m].iloc[1:].max() for m in _MEASURES)
    at_lowest = f"{gaps.loc['PGA', 'MLE'].iloc[0]:.2f} and {step.MLE:.2f}"
    luck = median_errors(errors)["KDE"].groupby("measure").max()
    count = len(errors.index.unique("study"))
    ends = {m: f"{medians[m].iloc[0]:.0%} to {medians[m].iloc[-1]:.0%}" for m in _MEASURES}
    return {
        "agree": (
            f"Over {count} studies, the binned and the kernel curve differ in probability by "
            f"{agreement.min():.3f} to {agreement.max():.3f} (root mean square), depending on the "
            "intensity measure and the drift limit."
        ),
        "likelihood": (
            "At the higher drift limits, maximum likelihood is off in probability by up to "
            f"{pga.MLE:.3f} with peak ground acceleration and {sa.MLE:.3f} with spectral "
            f"acceleration. Regression is off by up to {pga.LR:.3f} and {sa.LR:.3f}. At the lowest "
            f"limit maximum likelihood is off by {at_lowest}, because with spectral acceleration "
            "the curve is nearly a step."
        ),
        "conditions": (
            "From the lowest limit to the highest, the error in the lognormals' medians goes from "
            f"{ends['PGA']} with peak ground acceleration, and from {ends['Sa']} with spectral "
            f"acceleration. But sampling error alone reaches {luck['PGA']:.0%} and "
            f"{luck['Sa']:.0%}. With the same two measures, maximum likelihood is off in "
            f"probability by {above['PGA', 'MLE']:.3f} and {above['Sa', 'MLE']:.3f} at the higher "
            f"limits, and by {at_lowest} at the lowest."
        ),
    }


def _record_sides(study: Study, errors: pd.DataFrame) -> None:
    """Whether regression's median errs to the side that the paper says."""
    for (m, t, name), ratios in errors["median"].dropna().groupby(CASE):
        if name == "LR" and (low := _TOO_LOW.get((m, t))) is not None:
            quantity = f"LR's median is too {'low' if low else 'high'}, {m}, {100 * t:g}%"
            why = (
                f"It is {ratios.min():.2f} to {ratios.max():.2f} times the reference's, so it "
                "has no clear bias, and the side on which one study falls is partly luck."
                if ratios.min() < 1 < ratios.max()
                else ""
            )
            study.record("Claim", quantity, ((ratios < 1) == low).mean(), why=why)


def record_normality(study: Study, tests: pd.DataFrame) -> None:
    """The claims about Figure 6."""
    bins = tests.groupby(["measure", "level (g)"]).median()
    p = bins["p"]
    for m in _MEASURES:
        runs = bins.loc[m].sort_values("p")["runs"].iloc[-1]
        why = (
            f"One level, with {runs:.0f} runs, passes the test; the paper's text does not say "
            f"which levels it shows. At our other level the p-value is {p[m].min():.1g}."
        )
        quantity = f"ln drift is not the fitted normal, {m}"
        study.record("Claim", quantity, p[m].max(), why=why if p[m].min() < 0.05 else "")
    means = tests.groupby(["level (g)", "measure"])[["distance", "runs"]].mean().unstack()
    ratios = means["distance", "Sa"] / means["distance", "PGA"]
    level = ratios.sort_values().index[0]
    counts = means.loc[level, "runs"]
    luck = _CHANCE_DISTANCE / counts**0.5
    listed = " and ".join(f"{ratio:.2f} at {at:g} g" for at, ratio in ratios.items())
    why = (
        f"The ratio is {listed}. At {level:g} g the bins hold {counts.PGA:.0f} runs for PGA and "
        f"{counts.Sa:.0f} for Sa, so luck alone would give a ratio of {luck.Sa / luck.PGA:.2f}. "
        "The paper's text does not say which levels it shows."
    )
    quantity = "ln drift is further from normal with Sa than with PGA"
    study.record("Claim", quantity, ratios.min(skipna=False), why=why)


def record_bootstraps(study: Study, facts: pd.DataFrame, why_tight: str) -> dict[str, str]:
    """Table 3 and the claims of section 4.3, each from the median over the studies."""
    claim, typical = partial(study.record, "Claim"), facts.groupby(CASE).median()
    lowest = facts.index.get_level_values("threshold").min()
    for (m, t, name), found in facts.groupby(CASE):
        for reading in _READINGS:
            spreads = found[reading]
            why = (
                f"The spread is itself uncertain: our studies give {spreads.min():.2g} to "
                f"{spreads.max():.2g}. Read in g, it is {found['in g'].median():.2g}. Any further "
                "cause is unknown."
            )
            quantity = f"Spread of the median, {m}, {100 * t:g}%, {name}"
            why = why_tight if t == lowest else why
            study.record(f"Table 3, {reading}", quantity, spreads.median(), why=why)

    def rising(column: str) -> float:
        steps = np.diff(typical[column].unstack("threshold"))
        return pd.Series(steps[np.isfinite(steps)] > 0).mean()

    widths, covers = typical["width"].unstack(), _higher(facts)["covers"].mean()
    opening = (typical["at 70%"] / typical["at 30%"]).dropna()
    worst = typical.sort_values("shift", na_position="first").iloc[-1]
    why = f"The band there is {worst['width']:.2f} wide. Any further cause is unknown."
    claim("Bootstrap median curves match the estimates", worst["shift"], why=why)
    claim("bMCS and KDE bands are about as wide", (widths.bMCS / widths.KDE).mean())
    claim("The bands widen with intensity", (opening > 1).mean())
    claim("The bands widen with the threshold", rising("at 50%"))
    why = f"Read in g, the share is {rising('in g'):.2f}; and each spread is itself uncertain."
    claim("The spread of the median grows with the threshold", rising("as logarithms"), why=why)
    each = _higher(facts)["covers"].groupby("study").mean()
    why = (
        f"Single studies give {each.min():.2f} to {each.max():.2f}, and the reference has a "
        "sampling error of its own, which the bands do not allow for. Any further cause is unknown."
    )
    claim("The bands cover the other studies' curve", covers, why=why)
    spreads = typical["as logarithms"].groupby("threshold").max()
    return {
        "bootstrap": (
            f"Resampling moves a curve's median by up to {spreads.iloc[0]:.0%} at the lowest drift "
            f"limit and {spreads.iloc[-1]:.0%} at the highest (one standard deviation). At the "
            f"higher limits, the 95% bands contain the other studies' curve at {covers:.0%} of "
            "the intensities."
        )
    }
