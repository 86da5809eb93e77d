"""The figure of a sweep: its results against its parameters."""

from collections.abc import Sequence
from math import isnan
from textwrap import fill

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fraglib.display.theme import BLUE, literal, log_axes, panels

_MOST_RESULTS = 4


def sweep_figure(runs: pd.DataFrame, varied: Sequence[str], results: Sequence[str]) -> Figure:
    """A row of panels for each of the first results, and a column for each varied parameter.

    A dot is a run, and its colour is the next parameter. A line joins the means of one colour, so
    seeds show as scatter about it.
    """
    names = [x for x in varied if runs[x].map(_text).nunique() > 1] or list(varied[:1])
    names, results = [x for x in names if x != "seed"] or names, results[:_MOST_RESULTS]
    figure, axes = panels(
        len(results), len(names), height=2.6, width=1 + 4 * len(names), squeeze=False,
        sharex="col", sharey="row",
    )  # fmt: skip
    for column, name, other in zip(axes.T, names, [*names[1:], names[0]], strict=True):
        numeric = runs[name].dtype.kind in "iuf" and runs[name].notna().all()
        x = runs[name] if numeric else runs[name].map(_text)
        hue = runs[other].map(_text)
        style = {"color": BLUE} if other == name else {"hue": hue, "palette": "crest"}
        for ax, result in zip(column, results, strict=True):
            common = {"x": x, "y": runs[result], "ax": ax, **style}
            first = ax is column[0] and other != name
            sns.lineplot(**common, errorbar=None, legend=first, linestyle="-" if numeric else ":")
            sns.scatterplot(**common, alpha=0.7, legend=False)
            ax.set(xlabel=literal(name), ylabel=fill(literal(result), 28))
            if first:
                above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "fontsize": "small"}
                ax.legend(title=literal(other), ncols=3, **above)
            if numeric and x.max() >= 20 * x.min() > 0:
                log_axes(ax, "x")
            elif x.dtype.kind in "iu":
                ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    return figure


def _text(value: object) -> str:
    if isinstance(value, float) and isnan(value):  # how pandas keeps None among numbers or text
        return "None"
    return literal(f"{value:g}" if isinstance(value, float) else str(value))
