"""Figures of the masonry house study (Gehl, Seyedi and Douglas 2013)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fraglib.display import surfaces
from fraglib.display.plots import draw_cloud, draw_motion
from fraglib.display.theme import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PGA_SI,
    RED,
    SKY,
    Quantity,
    legend,
    log_axes,
    panels,
    shared_legend,
)
from fraglib.fragility import Curve
from fraglib.fragility.surfaces.ranking import Roc
from fraglib.fragility.surfaces.surface import Surface
from fraglib.motions import Motion
from fraglib.papers.masonry_house.measures import capital, worded, words
from fraglib.structures.masonry.capacity import Capacity
from fraglib.structures.masonry.house import House, HouseResponse
from fraglib.structures.masonry.walls import Patch

ROOF, SHEAR = Quantity("Roof displacement", "mm", 1e-3), Quantity("Base shear", "kN", 1e3)
_PAPER: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.0}
_THREE = (0.16, 0.5, 0.84)
_ERROR = "Ranking error (%)"
_WHO = {"paper": ("The paper", GREY), "ours": ("Our house", BLUE)}


def measure(name: str) -> Quantity:
    """The axis for one of the study's measures."""
    label, unit, _ = words(name)
    return Quantity(capital(label), unit)


def _fix_margins(figure: Figure, **margins: float) -> None:
    """Do without the automatic layout and the minor ticks, which take most of a redraw."""
    figure.set_layout_engine(None)
    figure.subplots_adjust(**margins)
    for ax in figure.axes:
        ax.minorticks_off()


def _fill(ax: Axes, patch: Patch, color: str, label: str | None = None) -> None:
    corner = patch.left, patch.bottom
    ax.add_patch(Rectangle(corner, patch.width, patch.height, fc=color, lw=0, label=label))


def elevations(house: House, titles: Sequence[str]) -> Figure:
    """Figure 1: each pierced wall, cut into panels, with its equivalent frame."""
    figure, axes = panels(1, len(house.walls), height=2.9, width=7, sharey=True)
    for ax, wall, title in zip(axes, house.walls, titles, strict=True):
        _fill(ax, Patch(0, wall.length, 0, house.height), "#dddddd", "Rigid zone")
        for storey, line in np.ndindex(len(house.floors), len(wall.piers)):
            _fill(ax, wall.pier(storey, line, house.floors, house.pier_reach), SKY, "Pier")
            if line:
                lintel = wall.spandrel(storey, line - 1, house.height)
                _fill(ax, lintel, ORANGE, "Spandrel")
                _fill(ax, lintel._replace(bottom=wall.sills[storey], top=lintel.bottom), "white")
        ax.vlines(wall.axes, 0, house.floors[-1], color=INK, linewidth=1)
        ax.hlines(house.floors, *wall.axes[[0, -1]], color=INK, linewidth=1)
        ax.scatter(*np.meshgrid(wall.axes, house.floors), color=INK, s=22, label="Joint")
        ax.set(title=title, xlabel="Length (m)", aspect="equal")
        ax.set(xlim=(0, wall.length), ylim=(0, house.height))
    axes[0].set(ylabel="Height (m)")
    legend(axes[-1], loc="center left", bbox_to_anchor=(1.02, 0.5))
    return figure


def _draw_capacity(ax: Axes, curve: Capacity, **style: Any) -> None:
    ax.plot(ROOF(curve.displacement), SHEAR(curve.base_shear), **style)
    ax.set(xlabel=ROOF.label, ylabel=SHEAR.label)


def _draw_bilinear(ax: Axes, fit: Sequence[float], **style: Any) -> None:
    ax.plot(ROOF([0, fit[0], fit[1]]), SHEAR([0, fit[2], fit[2]]), **style)


def pushovers(
    wall: Capacity,
    cycles: Capacity,
    house: Capacity,
    variants: Sequence[Capacity],
    paper: Sequence[float],
) -> Figure:
    """Figure 2: the door wall pushed and cycled, and the house with its variants."""
    figure, (left, right) = panels(1, 2, height=3)
    _draw_capacity(left, cycles, color=GREY, linewidth=0.8, label="Pushed to and fro")
    _draw_capacity(left, wall, color=BLUE, label="Pushed one way")
    left.set(title="The door wall alone")
    legend(left, loc="lower right")
    for variant in variants:
        _draw_capacity(right, variant, color=GREY, linewidth=0.5, alpha=0.6, label="Variants")
    _draw_capacity(right, house, color=BLUE, linewidth=2, label="Our house")
    _draw_bilinear(right, house.bilinear(), color=RED, label="Its two-line fit")
    _draw_bilinear(right, paper, label="The paper's fit", **_PAPER)
    end = ROOF(1.7 * max(house.bilinear().ultimate_displacement, paper[1]))
    right.set(title="The whole house", xlim=(0, end), ylim=(0, None))
    legend(right, loc="lower left", bbox_to_anchor=(0.12, 0))
    return figure


def one_run(motion: Motion, response: HouseResponse, capacity: Capacity) -> Figure:
    """A motion, the house's loops under it, and where its energy goes."""
    figure, (ground, loops, energy) = panels(1, 3, height=2.7, width=9)
    draw_motion(ground, motion)
    loops.plot(ROOF(response.displacement), SHEAR(response.base_shear), color=RED, linewidth=0.6)
    _draw_capacity(loops, capacity, color=BLUE, label="Pushover")
    end = 0.6 * ROOF(capacity.displacement[-1])
    fell = response.status == "collapsed"
    loops.set(xlim=(-end, end), title="A storey has failed" if fell else "The house")
    legend(loops, loc="lower right", handlelength=1, borderaxespad=0)
    parts = response.energy[["hysteretic", "viscous", "stored", "kinetic"]] / 1e3
    labels, colors = ["Damage", "Damping", "Elastic", "Kinetic"], [RED, SKY, GREEN, ORANGE]
    ground.set_title("The ground")
    energy.stackplot(response.time, parts.T, labels=labels, colors=colors, linewidth=0)
    energy.plot(response.time, response.energy["input"] / 1e3, color=INK, lw=0.8, label="Input")
    energy.set(xlabel="Time (s)", ylabel="Energy (kJ)", title="Where the energy goes")
    legend(energy, loc="upper left", bbox_to_anchor=(1, 1))
    _fix_margins(figure, left=0.08, right=0.87, bottom=0.18, top=0.9, wspace=0.45)
    return figure


def campaign(runs: pd.DataFrame, limits: Mapping[str, float], shares: pd.DataFrame) -> Figure:
    """The runs against PGA, with the base model's limits, and the share in each damage state."""
    figure, (cloud, bars) = panels(1, 2, height=3)
    for recorded, color, label in ((False, GREY, "Synthetic"), (True, BLUE, "Recorded, scaled")):
        part = runs[runs["recorded"] == recorded]
        if len(part):
            style = {"color": color, "label": label}
            draw_cloud(cloud, part["pga"], part["displacement"], PGA_SI, ROOF, **style)
    for state, limit in limits.items():
        cloud.axhline(ROOF(limit), color=INK, linestyle=":", linewidth=1)
        cloud.text(0.02, ROOF(limit), state, transform=cloud.get_yaxis_transform(), va="bottom")
    handles = dict(zip(*cloud.get_legend_handles_labels()[::-1], strict=True))
    labels = [label.replace("Collapsed", "A storey failed") for label in handles]
    cloud.legend(handles.values(), labels, loc="lower right")
    (100 * shares).plot.barh(ax=bars, color=[GREY, BLUE], width=0.75)
    bars.set(xlabel="Share of the runs (%)", ylabel="Damage")
    bars.invert_yaxis()
    return figure


def roc_curves(
    rocs: Sequence[Roc], values: pd.Series | None = None, failed: pd.Series | None = None
) -> Figure:
    """Figure 3: some ROC curves. With the first one's `values`, also how one point of it arises."""
    figure, axes = panels(1, 1 if values is None else 2, height=3, squeeze=False)
    ax = axes[0, -1]
    for roc in rocs:
        surfaces.draw_roc(ax, roc, label=measure(roc.names[0]).name)
    if values is not None and failed is not None:
        left, level = axes[0, 0], values[failed].quantile(0.15)
        bins = np.geomspace(values.min(), values.max(), 36)
        for side, color, label in ((~failed, BLUE, "Undamaged"), (failed, RED, "Damaged")):
            left.hist(values[side], bins, color=color, alpha=0.55, linewidth=0, label=label)
        left.axvline(level, color=INK, label="An alarm level")
        left.set(xlabel=measure(rocs[0].names[0]).label, ylabel="Number of runs")
        left.margins(y=0.2)
        log_axes(left, "x")
        legend(left, loc="upper left")
        point = (values[~failed] >= level).mean(), (values[failed] >= level).mean()
        ax.plot(*point, "o", color=INK)
        ax.annotate("That alarm level", point, (7, -8), textcoords="offset points")
    ax.set(xlabel="False alarms (share of undamaged runs)", ylabel="Hits (share of damaged runs)")
    legend(ax, loc="lower right", title="Area under the curve", borderaxespad=0)
    return figure


def _draw_errors(ax: Axes, areas: pd.DataFrame, labels: Sequence[str]) -> None:
    """Bars of the ranking error, from ROC areas with the columns `ours` and perhaps `paper`."""
    thickness, place = 0.8 / areas.shape[1], np.arange(len(areas))
    for k, (who, area) in enumerate(areas.items()):
        label, color = _WHO[str(who)]
        middle = place - 0.4 + (k + 0.5) * thickness
        bars = ax.barh(middle, 100 * (1 - area), thickness, color=color, label=label)
        ax.bar_label(bars, fmt="%.1f", padding=2, fontsize="small")
    ax.set_yticks(place, labels)
    ax.margins(x=0.12)
    ax.set(xlabel=_ERROR, ylim=(len(areas) - 0.5, -0.5))


def singles(table4: pd.DataFrame, names: Sequence[str], states: Sequence[str]) -> Figure:
    """Some rows of Table 4, as the ranking error of each measure."""
    figure, axes = panels(1, len(states), height=3.3, sharey=True, sharex=True, squeeze=False)
    for ax, state in zip(axes[0], states, strict=True):
        _draw_errors(ax, table4.loc[names, f"Area, {state}"], [measure(x).name for x in names])
        ax.set_title(state.capitalize())
    legend(axes[0, -1], loc="upper right")
    return figure


def finding(tables: pd.DataFrame, state: str) -> Figure:
    """What a second measure adds, and whether PGA or PGV is better, from Tables 4 and 5."""
    figure, axes = panels(1, 2, height=2.8, width=8)
    rows = {
        "Does a second measure help?": {
            "sa(0.15)": "Shaking at a\nperiod of 0.15 s",
            "sa(0.5)": "Shaking at a\nperiod of 0.5 s",
            "sa(0.15) and sa(0.5)": "Both together",
        },
        "Acceleration or velocity?": {"pga": "Peak\nacceleration", "pgv": "Peak\nvelocity"},
    }
    for ax, (title, labels) in zip(axes, rows.items(), strict=True):
        _draw_errors(ax, tables.loc[list(labels), f"Area, {state}"], list(labels.values()))
        ax.set(title=title, xlabel=f"Error in ranking the runs for {state} (%)")
    return shared_legend(figure, 2, [axes[0]])


def rankings(best: Mapping[str, pd.DataFrame]) -> Figure:
    """The leading pairs and single measures for each damage state."""
    figure, axes = panels(len(best), 1, height=3, width=8, squeeze=False)
    for ax, (state, rows) in zip(axes.flat, best.items(), strict=True):
        surfaces.draw_ranking(ax, rows, name=lambda text: capital(worded(text)))
        ax.set_title(state.capitalize())
    return shared_legend(figure, 2, [axes[0, 0]])


def relief(surface: Surface) -> Figure:
    """Figure 4: a surface on PGV and PGA/PGV, in perspective."""
    figure, ax = panels(height=2.9, width=5, subplot_kw={"projection": "3d"})
    x, y = map(measure, surface.names)
    surfaces.draw_relief(ax, surface, x, y, bounds=[(0.005, 0.5), (2, 35)])
    ax.set_zlabel("Probability")
    return figure


def slices(cuts: Sequence[tuple[str, str, Mapping[str, Curve], Curve, float]]) -> Figure:
    """Figures 5 and 7. Each panel has a title, a measure, slices, a single curve and a reach."""
    figure, axes = panels(1, len(cuts), height=2.7, squeeze=False)
    for ax, (title, name, curves, single, upto) in zip(axes[0], cuts, strict=True):
        surfaces.draw_slices(ax, curves, measure(name), single=single, upto=upto)
        ax.set(title=title, ylabel="Probability")
        legend(ax, loc="lower right")
    return figure


def against_paper(
    ours: Mapping[str, Surface],
    paper: Mapping[str, Surface],
    runs: pd.DataFrame,
    failed: Mapping[str, pd.Series],
) -> Figure:
    """Figure 6: our surface for each damage state, under the paper's 50% line if it has one."""
    figure, axes = panels(1, len(ours), height=3.3, width=9, sharey=True, squeeze=False)
    for ax, (state, surface) in zip(axes[0], ours.items(), strict=True):
        x, y = map(measure, surface.names)
        surfaces.draw_surface(ax, surface, x, y, ims=runs, failed=failed[state], levels=_THREE)
        if state in paper:
            box = np.array([ax.get_xlim(), ax.get_ylim()])
            style = _PAPER | {"levels": [0.5], "bounds": box, "label": "The paper's 50%"}
            surfaces.draw_iso_lines(ax, paper[state], x, y, **style | {"linewidth": 1.6})
        ax.set_title(state.capitalize())
    return shared_legend(figure, 7, [axes[0, 0]])


def one_pair(
    surface: Surface, runs: pd.DataFrame, failed: pd.Series, rocs: Sequence[Roc]
) -> Figure:
    """A surface, and the ranking errors of its measures; quick enough to draw for a widget."""
    figure, (left, right) = panels(1, 2, height=3)
    x, y = map(measure, surface.names)
    surfaces.draw_surface(left, surface, x, y, ims=runs, failed=failed, levels=_THREE, domain=False)
    legend(left, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    labels = [measure(roc.names[0]).name if len(roc.names) == 1 else "Both" for roc in rocs]
    areas = pd.DataFrame({"ours": [roc.area for roc in rocs]})
    _draw_errors(
        right, areas, [label.replace(" ", "\n") if len(label) > 12 else label for label in labels]
    )
    _fix_margins(figure, left=0.09, right=0.98, bottom=0.17, top=0.96, wspace=0.75)
    return figure


def four_models(fits: Mapping[str, Surface], runs: pd.DataFrame, failed: pd.Series) -> Figure:
    """Figure 8: the 16%, 50% and 84% lines of each form of surface."""
    figure, axes = panels(1, len(fits), height=2.9, sharex=True, sharey=True)
    for ax, (model, surface) in zip(axes, fits.items(), strict=True):
        x, y = map(measure, surface.names)
        view: dict[str, Any] = {"bounds": [(0.002, 0.29), (1, 40)], "domain": False, "log": False}
        surfaces.draw_surface(ax, surface, x, y, ims=runs, failed=failed, levels=_THREE, **view)
        ax.set_title(model.capitalize())
        ax.label_outer()
    return shared_legend(figure, 5, [axes[0]])


def agreement(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Our areas and dispersions against the paper's, from tables that hold both."""
    figure, axes = panels(1, 2, height=3.9, width=8)
    for ax, what in zip(axes, ("Area", "Sigma"), strict=True):
        for (label, table), marker in zip(tables.items(), "o^", strict=True):
            for state, color in (("yield", BLUE), ("collapse", ORANGE)):
                both = table[f"{what}, {state}"]
                style = {"color": color, "marker": marker, "s": 16, "label": f"{label}, {state}"}
                ax.scatter(both["paper"], both["ours"], **style)
        ends = min(ax.dataLim.min), max(ax.dataLim.max)
        ax.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
        ax.set(xlabel="The paper's", ylabel="Ours")
    axes[0].set_title("Area under the ROC curve")
    axes[1].set_title("Dispersion σ")
    log_axes(axes[1])
    shared_legend(figure, 4, [axes[0]])
    return figure


def dispersions(studies: pd.DataFrame, period: float) -> Figure:
    """The dispersion on SA against its period. The columns are the paper's, then our studies."""
    figure, axes = panels(1, 2, height=3.9, sharey=True)
    styles = [_PAPER | {"marker": "o", "markersize": 3, "linewidth": 1.5}]
    styles += [{"color": color} for color in (BLUE, ORANGE, GREEN, SKY, RED)]
    for ax, state in zip(axes, ("yield", "collapse"), strict=True):
        rows = studies.loc["Table 4"].filter(like=f"Sigma, {state}: sa(", axis=0)
        rows = rows.rename(lambda name: float(name.split("(")[1][:-1])).sort_index().loc[:1]
        for (name, values), style in zip(rows.items(), styles, strict=False):
            ax.plot(values, label=capital(str(name)), **style)
        ax.axvline(period, color=GREY, linewidth=0.8, label="Natural period")
        ax.set(title=state.capitalize(), xlabel="Period of Sa (s)", xscale="log")
        ax.set_xticks([0.05, 0.15, 0.25, 0.5, 1], ["0.05", "0.15", "0.25", "0.5", "1"])
        ax.minorticks_off()
    axes[0].set(ylabel="Dispersion σ", ylim=(0, None))
    shared_legend(figure, 3, [axes[0]])
    return figure
