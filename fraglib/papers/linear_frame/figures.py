"""The figures of `05_pce_linear_frame`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fraglib.display.plots import ACCELERATION_SI, draw_cloud, draw_curve, draw_motion, fix_margins
from fraglib.display.theme import (
    BLUE,
    DRIFT,
    GREY,
    INK,
    ORANGE,
    PGA_SI,
    PURPLE,
    Quantity,
    legend,
    method_style,
    panels,
    shared_legend,
)
from fraglib.fragility import Curve
from fraglib.motions import Motion
from fraglib.papers.drawing import draw_frame
from fraglib.structures.fibre.frame import Frame

STOREY_DRIFT = Quantity("Drift", "%", 0.01)
BROAD = {"color": GREY, "linewidth": 5, "linestyle": "-", "alpha": 0.6}
SURROGATE = {"color": PURPLE, "linewidth": 1.1, "linestyle": "-"}
_UPTO = 15.0  # m/s2; few of the paper's motions are stronger
Family = tuple[Sequence[Curve], Mapping[str, Any]]


def pair(left: str, right: str, **options: Any) -> tuple[Figure, Any]:
    """Two panels with these titles, for the functions here that take an `ax`."""
    figure, axes = panels(1, 2, height=2.8, width=8, **options)
    for ax, title in zip(axes, (left, right), strict=True):
        ax.set_title(title)
    return figure, axes


def _panel(ax: Axes | None, **size: float) -> tuple[Figure, Axes]:
    """The given panel and its figure, or new ones of this size."""
    return panels(1, 1, **size) if ax is None else (cast(Figure, ax.figure), ax)


def elevation(frame: Frame, ax: Axes | None = None) -> Figure:
    """Figure 1."""
    figure, ax = _panel(ax, height=3)
    draw_frame(ax, frame)
    return figure


def accelerogram(motion: Motion, ax: Axes | None = None) -> Figure:
    """Figure 2."""
    figure, ax = _panel(ax, height=2.5, width=8)
    draw_motion(ax, motion, ACCELERATION_SI)
    return figure


def draw_parity(
    ax: Axes, true: np.ndarray, predicted: np.ndarray, x: Quantity = STOREY_DRIFT, **style: Any
) -> None:
    """Predictions against the frame's own values, over the line on which they would agree."""
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1, zorder=0)
    ax.scatter(x(true), x(predicted), **({"color": PURPLE, "s": 12, "linewidths": 0} | style))
    ax.set(xlabel=f"{x.name} of the frame (%)", ylabel=f"Predicted {x.name.lower()} (%)")


def validation(true: np.ndarray, predicted: np.ndarray, times: Sequence[float]) -> Figure:
    """Figure 3, from arrays (runs, times) of the first storey's drift."""
    figure, axes = panels(1, len(times), height=2.9)
    for k, (ax, time) in enumerate(zip(axes, times, strict=True)):
        draw_parity(ax, true[:, k], predicted[:, k])
        ax.set_title(f"First storey at {time:g} s")
    return figure


def normal_drift(
    drifts: np.ndarray, density: Callable[[np.ndarray], np.ndarray], ax: Axes | None = None
) -> Figure:
    """Figure 4."""
    figure, ax = _panel(ax)
    ax.hist(
        DRIFT(drifts), 80, density=True, color=PURPLE, alpha=0.6, linewidth=0, label="Expansion"
    )
    grid = np.linspace(drifts.min(), drifts.max(), 200)
    ax.plot(DRIFT(grid), density(grid) * DRIFT.size, color=INK, label="Normal")
    ax.set(xlabel=STOREY_DRIFT.label, ylabel="Probability density (1/%)")
    legend(ax)
    return figure


def memory(impulse_times: np.ndarray, indices: np.ndarray, time: float, window: float) -> Figure:
    """Figure 5: the Sobol' indices of one drift, with the window before it shaded."""
    figure, axes = panels(1, 2, height=2.6, width=8)
    fix_margins(figure, wspace=0.25)
    for ax in axes:
        ax.axvspan(time - window, time, color=ORANGE, alpha=0.2, linewidth=0)
        ax.set(xlabel="Time of the impulse (s)", ylabel="Sobol' index", xlim=(0, 50))
    axes[0].vlines(impulse_times, 0, indices, color=BLUE, linewidth=0.8)
    axes[0].set_title(f"What drives the drift at {time:g} s")
    axes[1].plot(impulse_times[indices > 0], np.log10(indices[indices > 0]), ".", color=BLUE, ms=3)
    axes[1].set(
        title="The same, on a logarithmic scale", ylabel="log₁₀ of the index", ylim=(-16, 0)
    )
    return figure


def scaled_terms(time: np.ndarray, second_order: np.ndarray, exact: float) -> Figure:
    """The share of variance (times, storeys) in terms of degree 2."""
    figure, ax = panels(height=2.7, width=7)
    for shares in second_order.T:
        ax.plot(time, shares, color=PURPLE, linewidth=0.7, label="Expansions, each storey")
    ax.axhline(exact, color=INK, linestyle=":", label="Exact")
    ax.set(
        xlabel="Time (s)", ylabel="Share of variance at degree 2", ylim=(0, max(0.4, 1.5 * exact))
    )
    legend(ax, ncols=4, loc="lower center")
    return figure


def accuracy(time: np.ndarray, estimated: np.ndarray, fresh: np.ndarray) -> Figure:
    """The worst storey's relative squared error, from arrays (times, storeys)."""
    figure, ax = panels(height=2.7, width=7)
    ax.semilogy(time, fresh.max(axis=1), color=GREY, linewidth=0.6, label="On new motions")
    ax.semilogy(time, estimated.max(axis=1), color=PURPLE, linewidth=0.6, label="1 − Q²")
    ax.set(xlabel="Time (s)", ylabel="Squared error over variance")
    ax.set_ylim(bottom=min(1e-7, fresh.max() / 100))
    legend(ax, loc="lower right")
    return figure


def direct_peak(true: np.ndarray, direct: np.ndarray, by_instant: np.ndarray) -> Figure:
    """Figure 6: peak drifts of the same motions, three ways."""
    figure, (spread, parity) = pair("Figure 6: distribution of the peak", "Motion by motion")
    edges = DRIFT(np.linspace(min(direct.min(), 0), true.max(), 70))
    spread.hist(DRIFT(true), edges, density=True, color=GREY, alpha=0.5, linewidth=0, label="Frame")
    ways = ("Direct expansion", direct, ORANGE), ("Surrogate", by_instant, PURPLE)
    for label, peaks, color in ways:
        spread.hist(DRIFT(peaks), edges, density=True, histtype="step", color=color, label=label)
        draw_parity(parity, true[:1500], peaks[:1500], DRIFT, color=color, s=4)
    spread.set(xlabel=DRIFT.label, ylabel="Probability density (1/%)")
    spread.margins(y=0.6)
    legend(spread, loc="upper right")
    return figure


def _draw_histories(ax: Axes, time: np.ndarray, true: np.ndarray, predicted: np.ndarray) -> None:
    ax.plot(time, DRIFT(true), **(BROAD | {"linewidth": 3, "label": "Frame"}))
    ax.plot(time, DRIFT(predicted), **(SURROGATE | {"linewidth": 0.9, "label": "Surrogate"}))
    ax.set_ylabel(STOREY_DRIFT.label)


def history(time: np.ndarray, true: np.ndarray, predicted: np.ndarray) -> Figure:
    """Figure 7, with the difference below."""
    figure, (both, error) = panels(2, 1, height=1.6, width=8, sharex=True, height_ratios=[2.5, 1])
    fix_margins(figure, left=0.95, hspace=0.12)
    _draw_histories(both, time, true, predicted)
    legend(both, loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)
    error.plot(time, DRIFT(predicted - true), color=INK, linewidth=0.6)
    error.set(xlabel="Time (s)", ylabel="Error (%)", xlim=(time[0], time[-1]))
    return figure


def cloud(
    pga: np.ndarray, drift: np.ndarray, median: Callable[[np.ndarray], Any], ax: Axes | None = None
) -> Figure:
    """Figure 8."""
    figure, ax = _panel(ax)
    draw_cloud(ax, pga, drift, PGA_SI, DRIFT, s=6)
    ends = np.array([pga.min(), pga.max()])
    ax.plot(ends, DRIFT(median(ends)), **method_style("regression"))
    legend(ax)
    return figure


def curves(*families: Family, ax: Axes | None = None, upto: float = _UPTO) -> Figure:
    """Figures 9 to 12. A family is a curve for each threshold, and keywords for their style."""
    alone = ax is None
    figure, ax = _panel(ax, width=8, height=2.8)
    if alone:
        fix_margins(figure)
    for family, style in families:
        for curve in family:
            draw_curve(ax, curve, PGA_SI, upto=upto, **style)
    for curve in families[0][0]:
        if curve.threshold and curve.median < upto:
            where = min(upto, curve.im_at(0.8)) - upto / 50
            ax.text(where, 0.8, f"1/{1 / curve.threshold:.0f}", ha="right", size="small")
    legend(ax, loc="lower right", handlelength=1.5, borderaxespad=0.1)
    return figure


def finding(
    time: np.ndarray, true: np.ndarray, predicted: np.ndarray, *families: Family, upto: float
) -> Figure:
    """The 4 s about the peak of one drift history, beside fragility curves."""
    figure, (left, right) = pair("Drift under a new motion", "Fragility curves, by drift limit")
    near = np.abs(time - time[np.abs(true).argmax()]) <= 2
    _draw_histories(left, time[near], true[near], predicted[near])
    left.set_xlabel("Time (s)")
    curves(*families, ax=right, upto=upto)
    right.set(xlabel="Peak ground acceleration (m/s²)", ylabel="Chance of passing the limit")
    right.legend().remove()
    return shared_legend(figure, len(families), [right])


def curve_errors(surrogate: Sequence[Curve], true: Sequence[Curve], upto: float = _UPTO) -> Figure:
    """The surrogate's curves less the frame's own."""
    figure, ax = panels(width=7, height=2.8)
    pga = np.linspace(upto / 15, upto, 280)
    for ours, reference in zip(surrogate, true, strict=True):
        label = f"Drift limit 1/{1 / (reference.threshold or np.nan):.0f}"
        ax.plot(pga, ours(pga) - reference(pga), linewidth=0.9, label=label)
    ax.set(xlabel=PGA_SI.label, ylabel="Error in probability")
    legend(ax, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return figure
