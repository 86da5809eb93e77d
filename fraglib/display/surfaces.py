"""Drawings of any fragility surface, its slices, and the ROC analysis behind it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fraglib.display.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    PROBABILITY,
    RED,
    SEQUENTIAL,
    Quantity,
    legend,
    literal,
    log_axes,
    panels,
)
from fraglib.errors import InputError
from fraglib.fragility import Curve
from fraglib.fragility.surfaces.ranking import Roc
from fraglib.fragility.surfaces.surface import Surface
from fraglib.fragility.surfaces.validity import Domain

LEVELS = (0.05, 0.16, 0.5, 0.84, 0.95)
_BAND_LINES = {"Lower edge of the band": -1, "Middle of the band": 0, "Upper edge of the band": 1}


def _quantities(surface: Surface, x: Quantity | None, y: Quantity | None) -> list[Quantity]:
    if len(surface.names) != 2:
        raise InputError(f"only a surface of two measures can be drawn, not {len(surface.names)}")
    return [q or Quantity(literal(name)) for q, name in zip((x, y), surface.names, strict=True)]


def _bounds(surface: Surface, bounds: ArrayLike | None) -> np.ndarray:
    if bounds is not None:
        return np.array(bounds, dtype=float)
    if surface.domain is None:
        raise InputError("a surface with no domain needs bounds to be drawn in")
    return surface.domain.bounds * [0.9, 1.1]


def _shades(count: int) -> list[Any]:
    return list(sns.color_palette(SEQUENTIAL, as_cmap=True)(np.linspace(0.2, 0.85, count)))


def draw_iso_lines(
    ax: Axes,
    surface: Surface,
    x: Quantity | None = None,
    y: Quantity | None = None,
    *,
    levels: Sequence[float] = LEVELS,
    bounds: ArrayLike | None = None,
    **style: Any,
) -> None:
    """Iso-probability lines, darker as the probability grows unless `style` sets a colour."""
    x, y = _quantities(surface, x, y)
    for level, shade in zip(levels, _shades(len(levels)), strict=True):
        own = {"color": shade, "label": f"{level:.0%}", "linewidth": 2 if level == 0.5 else 1.2}
        for line in surface.iso_lines(level, bounds=_bounds(surface, bounds)):
            ax.plot(x(line[:, 0]), y(line[:, 1]), **(own | style))
    ax.set(xlabel=x.label, ylabel=y.label)


def draw_domain(ax: Axes, domain: Domain, x: Quantity, y: Quantity) -> None:
    """The validity domain of two measures in grey, with its regression line."""
    first = np.geomspace(domain.bounds[0, 0], domain.bounds[0, 1], 400)
    middle = np.exp(domain.intercept) * first**domain.slope
    edges = (np.clip(middle * np.exp(k * domain.half_width), *domain.bounds[1]) for k in (-1, 1))
    grey = {"color": GREY, "alpha": 0.2, "linewidth": 0, "zorder": 0}
    ax.fill_between(x(first), *map(y, edges), label="Validity domain", **grey)
    inside = domain.contains(np.column_stack([first, middle]))
    ax.plot(x(first[inside]), y(middle[inside]), color=GREY, linewidth=0.8, zorder=0)


def draw_surface(
    ax: Axes,
    surface: Surface,
    x: Quantity | None = None,
    y: Quantity | None = None,
    *,
    ims: pd.DataFrame | Mapping[str, ArrayLike] | None = None,
    failed: ArrayLike | None = None,
    levels: Sequence[float] = LEVELS,
    bounds: ArrayLike | None = None,
    domain: bool = True,
    log: bool = True,
) -> None:
    """A surface from above: its iso-probability lines, its domain, and the runs `ims`.

    `failed` marks the runs that reached the threshold. A zero is drawn where the surface puts it.
    """
    x, y = _quantities(surface, x, y)
    box = _bounds(surface, bounds)
    if domain and surface.domain:
        draw_domain(ax, surface.domain, x, y)
    if ims is not None:
        runs = np.column_stack([np.asarray(ims[name], dtype=float) for name in surface.names])
        runs = np.maximum(runs, surface.shape.floors if log else 0)
        size = float(np.clip(300 / np.sqrt(len(runs)), 3, 16))
        marked = np.zeros(len(runs), bool) if failed is None else np.asarray(failed, dtype=bool)
        dots = {"color": BLUE, "linewidths": 0, "label": "Runs" if failed is None else "Survived"}
        crosses = {"color": RED, "linewidths": 0.6, "marker": "x", "label": "Failed"}
        for chosen, style in ((runs[~marked], dots), (runs[marked], crosses)):
            if chosen.size:
                ax.scatter(x(chosen[:, 0]), y(chosen[:, 1]), s=size, alpha=0.55, **style)
    draw_iso_lines(ax, surface, x, y, levels=levels, bounds=box)
    ax.set(xlim=x(box[0]), ylim=y(box[1]))
    if log:
        log_axes(ax)


def draw_relief(
    ax: Any,
    surface: Surface,
    x: Quantity | None = None,
    y: Quantity | None = None,
    *,
    bounds: ArrayLike | None = None,
) -> None:
    """A surface in perspective, on axes made with `subplot_kw={"projection": "3d"}`."""
    x, y = _quantities(surface, x, y)
    low, high = _bounds(surface, bounds).T
    first, second = np.meshgrid(*np.linspace(low, high, 50).T)
    height = surface(first, second, warn=False)
    look = {"cmap": SEQUENTIAL, "vmin": 0, "vmax": 1.3, "edgecolor": "white", "linewidth": 0.1}
    ax.plot_surface(x(first), y(second), height, **look)
    ax.set(xlabel=x.label, ylabel=y.label, zlabel=PROBABILITY, zlim=(0, 1))
    ax.locator_params(nbins=5)
    ax.view_init(25, -125)
    ax.set_box_aspect(None, zoom=0.88)


def draw_slices(
    ax: Axes,
    slices: Mapping[str, Curve],
    x: Quantity,
    *,
    single: Curve | None = None,
    upto: float | None = None,
) -> None:
    """Labelled slices of a surface, beside the curve fitted to that `single` measure."""
    for (label, curve), shade in zip(slices.items(), _shades(len(slices)), strict=True):
        _trace(ax, curve, x, label=label, color=shade, linestyle="--")
    if single:
        _trace(ax, single, x, label=f"{x.name} alone", color=INK)
    ax.set(xlabel=x.label, ylabel=PROBABILITY, ylim=(-0.02, 1.02))
    if upto:
        ax.set_xlim(0, x(upto))


def _trace(ax: Axes, curve: Curve, x: Quantity, **style: Any) -> None:
    """A curve at points spaced evenly in log scale, as a steep slice over decades needs."""
    im = np.geomspace(*curve.im_range, 400)
    ax.plot(x(im), curve(im), **style)


def draw_roc(ax: Axes, roc: Roc, *, label: str | None = None, **style: Any) -> None:
    """The mean ROC curve of the splits, with their 16% to 84% range shaded."""
    false_alarms = np.linspace(0, 1, 300) ** 2
    hits = roc.hits(false_alarms)
    if not ax.lines:
        ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.8, linestyle=":")
    style = {"color": PALETTE[(len(ax.lines) - 1) % len(PALETTE)]} | style
    label = f"{label or literal(' and '.join(roc.names))}: {roc.area:.3f} ± {roc.spread:.3f}"
    ax.plot(np.r_[0, false_alarms], np.r_[0, hits.mean(axis=0)], label=label, **style)
    spread = np.quantile(hits, [0.16, 0.84], axis=0)
    ax.fill_between(false_alarms, *spread, color=style["color"], alpha=0.15, linewidth=0)
    ax.set(xlabel="False alarms (share of survivals)", ylabel="Hits (share of failures)")
    ax.set(xlim=(-0.02, 1), ylim=(0, 1.02))


def draw_ranking(ax: Axes, ranking: pd.DataFrame, *, name: Callable[[str], str] = literal) -> None:
    """Chosen rows of `rank_measures` for one damage state: each area, with its spread.

    `name` turns a row's text, such as "pga and pgv", into its label.
    """
    pair, place = (ranking["second"] != "").to_numpy(), np.arange(len(ranking))
    for chosen, color, label in ((~pair, BLUE, "One measure"), (pair, ORANGE, "Two measures")):
        if chosen.any():
            area, spread = ranking["area"][chosen], ranking["spread"][chosen]
            ax.errorbar(area, place[chosen], xerr=spread, fmt="o", color=color, label=label)
    names = zip(ranking["first"], ranking["second"], strict=True)
    ax.set_yticks(place, [name(" and ".join(filter(None, both))) for both in names])
    ax.set(xlabel="Area under the ROC curve", ylim=(len(ranking) - 0.5, -0.5))


def overview(
    surface: Surface,
    ims: pd.DataFrame | Mapping[str, ArrayLike],
    failed: ArrayLike,
    rocs: Sequence[Roc] = (),
    x: Quantity | None = None,
    y: Quantity | None = None,
) -> Figure:
    """A fitted surface over its runs, its slices along the domain's band, and any ROC curves."""
    x, y = _quantities(surface, x, y)
    figure, axes = panels(1, 3 if rocs else 2, height=4.2, width=11 if rocs else 9)
    draw_surface(axes[0], surface, x, y, ims=ims, failed=failed)
    along = surface.names[0]
    slices = {label: surface.slice(along, offset=k) for label, k in _BAND_LINES.items()}
    draw_slices(axes[1], slices, x)
    _trace(axes[1], surface.averaged(along), x, label=f"Averaged over {y.name}", color=INK)
    log_axes(axes[1], "x")
    for roc in rocs:
        draw_roc(axes[2], roc)
    titles = f"{surface.model.capitalize()} surface", "Slices", "ROC on runs left out of the fit"
    for ax, title, columns in zip(axes, titles, (3, 1, 1), strict=False):
        ax.set_title(title)
        legend(ax, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns, columnspacing=1)
    return figure
