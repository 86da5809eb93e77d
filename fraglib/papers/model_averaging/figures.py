"""Figures of the model averaging study (Trevlopoulos, Feau and Zentner 2019)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fraglib.display.plots import draw_band, draw_cloud, draw_curve, draw_motion, fix_margins
from fraglib.display.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PGA_SI,
    PROBABILITY,
    RED,
    Quantity,
    legend,
    log_axes,
    method_style,
    panels,
    shared_legend,
)
from fraglib.fragility import Band, Curve
from fraglib.motions import Motion, spectrum
from fraglib.motions.synthetic.random_phases import FREQUENCIES, Process
from fraglib.papers.model_averaging.budget_plan import SHOWN, CaseTrials
from fraglib.papers.model_averaging.budget_trials import COMPARED, HALF_RUN, Case
from fraglib.structures.oscillators.bilinear import Bilinear
from fraglib.structures.oscillators.oscillator import Oscillation

SA = Quantity("Sa at 5 Hz", "m/s²")
_GROUND = Quantity("Acceleration", "m/s²")
_PEAK = Quantity("Peak displacement", "mm", 1e-3)


def _style(approach: str) -> dict[str, Any]:
    style = method_style(COMPARED[approach][0]) | {"label": approach}
    marks: dict[str, dict[str, Any]] = {
        "Monte Carlo": {"marker": "o", "markersize": 3},
        "Optimised lognormal": {"linestyle": ":"},
        HALF_RUN: {"linestyle": ":"},
    }
    return style | marks.get(approach, {})


def _shown(case: Case) -> np.ndarray:
    """The centroids, from three before the reference's rise to two past it."""
    first, last = np.flatnonzero(case.rising)[[0, -1]]
    return case.strata.centroids[max(first - 3, 0) : last + 3]


def _frame(ax: Axes, case: Case, x: Quantity, title: str = "") -> None:
    """The reference, and axes that show its rise."""
    at = _shown(case)
    ax.plot(x(at), case.reference(at), zorder=3, **method_style("reference"))
    ax.set(xlabel=x.label, ylabel=PROBABILITY, title=title)
    ax.set(xlim=x(at[[0, -1]]), ylim=(-0.02, 1.02))


def _draw(ax: Axes, case: Case, approach: str, curve: Curve, x: Quantity) -> None:
    at = _shown(case)
    at = np.linspace(at[0], at[-1], 100) if curve.method == "mle" else at
    ax.plot(x(at), curve(at), **_style(approach))


def _shade(ax: Axes, case: Case, approach: str, band: Band, x: Quantity) -> None:
    at, color = _shown(case), _style(approach)["color"]
    bounds = band.quantile(at, band.tails)
    if band.curve.method == "mle":  # its blue would be lost on Model 1's
        ax.plot(x(at), bounds.T, **_style(approach))
        return
    ax.fill_between(x(at), *bounds, color=color, alpha=0.3, linewidth=0, label=approach)
    ax.plot(x(at), bounds.T, color=color, linewidth=0.8)


def generator(process: Process, synthetic: Motion) -> Figure:
    """Figure 1: the envelope, and a record beside one of its realisations."""
    figure, (left, right) = panels(1, 2, height=2.3, width_ratios=[1, 2])
    left.plot(synthetic.time, process.envelope, color=INK)
    for time in process.plateau:
        left.axvline(time, color=GREY, linestyle=":")
    left.set(xlabel="Time (s)", ylabel="Envelope q(t)")
    draw_motion(right, synthetic, _GROUND, color=ORANGE, label="Synthetic")
    draw_motion(right, process.record, _GROUND, color=INK, label="Record")
    right.set_title(process.record.name, parse_math=False)
    legend(right, loc="upper right")
    return figure


def _spectral_axes(ax: Axes) -> None:
    ax.set(xlabel="Frequency (Hz)", ylabel="Sa (m/s²)")
    log_axes(ax)
    legend(ax, loc="lower right")


def matched_spectra(record: np.ndarray, synthetic: np.ndarray, median: np.ndarray) -> Figure:
    """Figure 2: the spectra of one record, of its realisations, and their median."""
    figure, ax = panels(width=7, height=2.3)
    ends = synthetic.min(axis=0), synthetic.max(axis=0)
    ax.fill_between(FREQUENCIES, *ends, color=GREY, alpha=0.3, lw=0, label="All synthetic motions")
    ax.plot(FREQUENCIES, median, color=ORANGE, linewidth=2, label="Their median")
    ax.plot(FREQUENCIES, record, color=INK, label="Record")
    _spectral_axes(ax)
    return figure


def family_spectra(process: Process, realisations: int) -> Figure:
    """Figure 2, for the first realisations of a process."""
    made = process.spectra(realisations)
    return matched_spectra(spectrum(process.record, 1 / FREQUENCIES), made, np.median(made, axis=0))


def spectral_percentiles(spectra: Mapping[float, np.ndarray]) -> Figure:
    """Figure 3: for each damping, the percentiles of the records and of the synthetics."""
    figure, axes = panels(1, len(spectra), height=2.7, sharey=True)
    for ax, (damping, (real, synthetic)) in zip(axes, spectra.items(), strict=True):
        ax.plot(FREQUENCIES, real.T, color=INK, label="Records")
        ax.plot(FREQUENCIES, synthetic.T, color=ORANGE, linestyle="--", label="Synthetic")
        ax.set_title(f"{damping:.0%} damping: 15th, 50th and 85th percentiles")
        _spectral_axes(ax)
    return figure


def _cloud(ax: Axes, case: Case, x: Quantity) -> None:
    im, demand = case.strata.im, case.demand
    seeds = np.unique(case.strata.process, return_index=True)[1]
    draw_cloud(ax, im, demand, x, _PEAK, s=2, alpha=0.25)
    ax.scatter([], [], s=8, color=GREY, label="Synthetic")
    draw_cloud(ax, im[seeds], demand[seeds], x, _PEAK, color=BLUE, s=10, alpha=1, label="Records")
    ax.axhline(_PEAK(case.threshold), color=RED, linewidth=1, label="Threshold")
    legend(ax, loc="lower right")


def oscillator(model: Bilinear, run: Oscillation, case: Case) -> Figure:
    """Figure 4: the backbone over one run's loops, and every peak against its PGA."""
    figure, (left, right) = panels(1, 2, height=2.8)
    reach, limit = max(run.peak, 2 * model.yield_displacement), model.yield_displacement
    corners = np.array([-reach, -limit, limit, reach])
    left.plot(
        _PEAK(run.displacement), run.force, color=BLUE, linewidth=0.4, label="One strong motion"
    )
    left.plot(_PEAK(corners), model.backbone(corners), color=INK, label="Pushed one way")
    left.set(xlabel="Displacement (mm)", ylabel="Force over mass (m/s²)")
    legend(left)
    _cloud(right, case, PGA_SI)
    return figure


def clouds(*cases: tuple[Case, Quantity]) -> Figure:
    """Figures 10 and 13: every peak against its intensity."""
    figure, axes = panels(1, len(cases), height=2.5, squeeze=False, sharey=True)
    for ax, (case, x) in zip(axes.flat, cases, strict=True):
        _cloud(ax, case, x)
    return figure


def reference(case: Case, total: np.ndarray, lognormal: Curve | None) -> Figure:
    """Figure 5: the reference, Eq. 11 and the lognormal, with the clusters' edges."""
    figure, ax = panels(width=8, height=2.6)
    for edge in case.strata.partition.edges:
        ax.axvline(edge, color=GREY, linewidth=0.4, alpha=0.5)
    if lognormal is not None:
        draw_curve(ax, lognormal, PGA_SI, upto=_shown(case)[-1], label="Lognormal")
    _frame(ax, case, PGA_SI)
    ax.plot(case.strata.centroids, total, "o", color=RED, fillstyle="none", label="Eq. 11")
    legend(ax, loc="lower right")
    return figure


def _observed(ax: Axes, case: Case, process: int) -> None:
    at, shares = case.strata.centroids, case.conditional[process]
    ax.plot(at, shares, "o-", color=INK, markersize=4, label="Counted from all its motions")
    reached = np.flatnonzero(case.strata.census[process])
    ends = at[np.clip([reached[0] - 1, reached[-1] + 1], 0, at.size - 1)]
    ax.set(xlabel=PGA_SI.label, ylabel=PROBABILITY, ylim=(-0.04, 1.04), xlim=ends * [0.9, 1.05])


def _membership(ax: Axes, case: Case, process: int) -> None:
    at = case.strata.centroids
    colors = [RED if k == case.strata.mode[process] else GREY for k in range(at.size)]
    ax.bar(at, case.strata.membership[process], 0.6 * np.gradient(at), color=colors)
    ax.set(xlabel=PGA_SI.label, ylabel="Share of the family")


def one_process(case: Case, process: int, models: Mapping[str, np.ndarray]) -> Figure:
    """Figures 6 and 7: one process's curve, with any `models` of it, and where its motions fall."""
    figure, (left, right) = panels(1, 2, height=2.7, sharex=True)
    _membership(right, case, process)
    for approach, values in models.items():
        left.plot(case.strata.centroids, values[process], linewidth=2.5, **_style(approach))
    _observed(left, case, process)
    left.set_title(f"How often family {process + 1} fails")
    right.set_title("Where its motions fall")
    legend(left)
    fix_margins(figure)
    return figure


process_models = one_process  # the name under which released notebooks draw Figure 7


def budgets(case: Case, bands: Mapping[int, Mapping[str, Band]], x: Quantity = PGA_SI) -> Figure:
    """Figures 8, 11, 14 and 15: each approach's curve, with a panel for each budget."""
    figure, axes = panels(1, len(bands), height=2.9, width=9, sharey=True, squeeze=False)
    for ax, (budget, found) in zip(axes.flat, bands.items(), strict=True):
        _frame(ax, case, x, f"{budget:,} analyses")
        for approach, band in found.items():
            _draw(ax, case, approach, band.curve, x)
        ax.label_outer()
    return shared_legend(figure, 6)


def intervals(case: Case, bands: Mapping[str, Band], model: str) -> Figure:
    """Figures 9 and 12: the 95% bands, two at a time."""
    figure, axes = panels(1, 4, height=2.9, sharey=True)
    pairs = [
        ("Monte Carlo", "Lognormal"),
        ("Lognormal", model),
        ("Monte Carlo", model),
        ("Model 1", "Model 2"),
    ]
    for ax, pair in zip(axes, pairs, strict=True):
        _frame(ax, case, PGA_SI, ", ".join(pair))
        for approach in (name for name in pair if name in bands):
            _shade(ax, case, approach, bands[approach], PGA_SI)
        ax.label_outer()
    return shared_legend(figure, 5)


def _errors(ax: Axes, summary: pd.DataFrame, labels: Mapping[str, str]) -> None:
    """The errors of the approaches in `labels` against the budget."""
    found = summary["error"].unstack("approach")
    for approach, label in labels.items():
        error = found[approach].clip(lower=1e-3)  # a level reference is met exactly
        ax.plot(error, **_style(approach) | {"label": label})
    log_axes(ax)
    if found.index[-1] >= 1000:
        ax.set_xticks([n for n in (100, 1000, 10_000) if n <= found.index[-1]])
    ax.set(xlabel="Analyses", ylabel="Error in probability")


def finding(trials: CaseTrials) -> Figure:
    """The scatter of counting and of averaging at the first budget, and their errors at each."""
    figure, (left, right) = panels(1, 2, width=8, height=2.8)
    case, at = trials.case, _shown(trials.case)
    labels = {"Monte Carlo": "Counting", "Lognormal": "Lognormal", "Model 2": "Model averaging"}
    for approach, alpha in (("Monte Carlo", 0.3), ("Model 2", 0.8)):
        if curves := trials.curves(approach):
            ends = np.percentile([curve(at) for curve in curves], (5, 95), axis=0)
            color = _style(approach)["color"]
            left.fill_between(at, *ends, color=color, alpha=alpha, lw=0, label=labels[approach])
    _frame(left, case, PGA_SI, f"Where 9 in 10 curves from {trials.budgets[0]} analyses lie")
    left.lines[-1].set_label(f"All {case.demand.size:,} motions")
    left.set(xlabel="Peak ground acceleration (m/s²)", ylabel="Probability of failure")
    _errors(right, trials.summary, labels)
    right.set_title("How the error falls with more analyses")
    legend(left, loc="lower right")
    legend(right, loc="lower left")
    return figure


def errors(trials: pd.DataFrame) -> Figure:
    """The error of each approach against the budget, with a panel for each case."""
    cases = trials.index.unique("case")
    figure, axes = panels(1, len(cases), height=2.9, sharey=True)
    for ax, name in zip(axes, cases, strict=True):
        _errors(ax, trials.loc[name], {approach: approach for approach in SHOWN})
        ax.set_title(f"Case {name}", fontsize="medium")
        ax.tick_params(axis="x", labelrotation=45)
        ax.label_outer()
    shared_legend(figure, 6, figure.axes[:1])
    return figure


def one_estimate(case: Case, approach: str, band: Band, x: Quantity) -> Figure:
    """One approach's curve and band against the reference."""
    figure, ax = panels(width=7, height=2.8)
    _frame(ax, case, x)
    draw_band(ax, band, x, upto=_shown(case)[-1], **(_style(approach) | {"marker": ""}))
    legend(ax, loc="lower right")
    fix_margins(figure)
    return figure
