"""The figures of notebook 10."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fraglib.display.plots import draw_band, draw_cloud, draw_curve, fix_margins
from fraglib.display.theme import (
    BLUE,
    DRIFT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PGA,
    Quantity,
    legend,
    panels,
)
from fraglib.fragility import Band, Curve
from fraglib.structures.fibre.fibre_model import Pushover

_COLOURS = {"Cloud": BLUE, "Stripes": ORANGE, "Incremental": GREEN}


def _draw_incremental(ax: Axes, table: pd.DataFrame, measure: str, x: Quantity) -> None:
    """Every run as a point, and a line through those of the first record."""
    draw_cloud(ax, table[measure], table["drift"], x, DRIFT, color=GREEN, s=4)
    first = table[table["record"] == table["record"].iloc[0]]
    ax.plot(x(first[measure]), DRIFT(first["drift"]), color=INK, linewidth=1.2, label="One record")
    ax.set_xlim(x(table[measure].min()) / 1.2, x(table[measure].max()) * 1.2)


def layouts(tables: Mapping[str, pd.DataFrame], measure: str, x: Quantity) -> Figure:
    """Each layout's runs. The last is incremental, and one record's runs are joined there."""
    figure, axes = panels(1, len(tables), height=2.9, width=8, sharex=True, sharey=True)
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        if ax is axes[-1]:
            _draw_incremental(ax, table, measure, x)
        else:
            draw_cloud(ax, table[measure], table["drift"], x, DRIFT, color=_COLOURS[name], s=9)
        ax.set_title(f"{name}: {len(table):,} runs", pad=10)
        ax.label_outer()
    every = x(pd.concat([table[measure] for table in tables.values()]))
    axes[0].set_xlim(every.min() / 1.2, every.max() * 1.2)  # collapses set no limits of their own
    return figure


def layout_curves(curves: Mapping[str, Curve], counted: Curve, x: Quantity) -> Figure:
    """A curve from each layout, over the steps that the records' own capacities make."""
    figure, ax = panels(height=2.8, width=8)
    fix_margins(figure)
    upto = counted.im_range[1]
    draw_curve(ax, counted, x, upto=upto, color=GREY, linestyle="-", label="Counted capacities")
    _draw_curves(ax, curves, x, upto)
    return figure


def _draw_curves(ax: Axes, curves: Mapping[str, Curve], x: Quantity, upto: float) -> None:
    for name, curve in curves.items():
        draw_curve(ax, curve, x, upto=upto, color=_COLOURS[name], linestyle="-", label=name)
    if ax.lines:
        legend(ax, loc="lower right")


def finding(
    table: pd.DataFrame, measure: str, x: Quantity, threshold: float, curves: Mapping[str, Curve]
) -> Figure:
    """An incremental analysis against the drift limit, beside the curve from each layout."""
    figure, (left, right) = panels(1, 2, height=2.8, width=8)
    _draw_incremental(left, table, measure, x)
    left.axhline(DRIFT(threshold), color=INK, linestyle=":", linewidth=1, label="Drift limit")
    left.set_title("Each point is one analysis", pad=10)
    legend(left, loc="upper left")
    ends = [curve.im_at(0.9999) for curve in curves.values()]
    _draw_curves(right, curves, x, min(table[measure].max(), max(ends, default=1)))
    right.set_title("Fragility curves, from three layouts of the runs", pad=10)
    return figure


def frame_behaviour(pushover: Pushover, table: pd.DataFrame) -> Figure:
    """A frame's pushover, and its drifts under the records."""
    figure, (left, right) = panels(1, 2, height=2.8, width=8)
    left.plot(DRIFT(pushover.drift), pushover.base_shear / 1e3, color=INK)
    left.set(xlabel="Roof drift (%)", ylabel="Base shear (kN)", title="Pushover")
    draw_cloud(right, table["pga"], table["drift"], PGA, DRIFT, color=BLUE)
    right.set_title("Under the records")
    return figure


def small_budget(reference: Curve, band: Band, others: list[Curve], upto: float) -> Figure:
    """Curves from a few runs, one with its band, against that of the whole pool."""
    figure, ax = panels(height=2.8, width=8)
    broad = {"color": GREY, "linewidth": 6, "alpha": 0.4}
    draw_curve(ax, reference, PGA, upto=upto, label="The whole pool", **broad)
    draw_band(ax, band, PGA, upto=upto, label="Model averaging")
    for curve in others:
        draw_curve(ax, curve, PGA, upto=upto, label="Lognormal")
    legend(ax, loc="upper left")
    return figure
