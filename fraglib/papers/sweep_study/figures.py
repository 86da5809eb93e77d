"""The figures of a sweep over the number of analyses."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fraglib.display.theme import BLUE, GREY, INK, RED, legend, log_axes, panels


def _runs_axis(ax: Axes, runs: pd.Series) -> np.ndarray:
    """Label a logarithmic axis with the sizes that were run, and return points along it."""
    along = np.geomspace(runs.min() / 1.3, runs.max() * 1.3, 60)
    ax.set(xscale="log", xlabel="Number of analyses, n", xlim=along[[0, -1]])
    ax.set_xticks(runs.unique(), [f"{n:,}" for n in runs.unique()])
    ax.set_xticks([], minor=True)
    return along


def funnels(
    studies: pd.DataFrame, columns: Mapping[str, str], laws: Mapping[str, tuple[float, float]]
) -> Figure:
    """Each column against the number of analyses, within the 95% range of its law (centre, c)."""
    figure, axes = panels(1, len(columns), height=2.8, width=8)
    for ax, (name, column) in zip(axes, columns.items(), strict=True):
        (centre, c), along = laws[name], _runs_axis(ax, studies["runs"])
        low, high = centre * np.exp(np.outer([-2, 2], c / np.sqrt(along)))
        label = "95% range, by the 1/√n law"
        ax.fill_between(along, low, high, color=GREY, alpha=0.25, linewidth=0, label=label)
        ax.axhline(centre, color=GREY, linewidth=0.8)
        ax.plot(studies["runs"], studies[column], "o", color=BLUE, alpha=0.8, label="One study")
        ax.set(ylabel=column.removeprefix("Curve: ").replace(name, name.capitalize()))
        ax.set_title(f"The {name} of the fragility curve")
    legend(axes[-1], loc="upper right")
    return figure


def errors(studies: pd.DataFrame, c: float) -> Figure:
    """The two bootstrap errors of the median against the number of analyses, and c / sqrt(n)."""
    figure, ax = panels(height=3, width=7)
    for records, colour in {"other records": RED, "same records": BLUE}.items():
        error = 100 * studies[f"Error of median: {records}"]
        ax.plot(studies["runs"], error, "o", color=colour, alpha=0.4, markersize=4)
        typical = error.groupby(studies["runs"]).median()
        ax.plot(typical, color=colour, label=f"Bootstrap: {records}")
    along = _runs_axis(ax, studies["runs"])
    ax.plot(along, 100 * c / np.sqrt(along), ":", color=INK, label="c / √n, from the seeds")
    ax.set(ylabel="Error of the median (%)")
    log_axes(ax, "y")
    legend(ax, loc="upper right")
    return figure
