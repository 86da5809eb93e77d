"""The steel frame's tables, laid out for reading."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fraglib.display.theme import DRIFT
from fraglib.fragility import Curve
from fraglib.papers.steel_frame.checks import two_lines
from fraglib.papers.steel_frame.trials import CASE, Case
from fraglib.studies.scorecard import published_values
from fraglib.units import G

_NAMES = {
    "MLE": "Maximum likelihood",
    "LR": "Regression",
    "bMCS": "Binned Monte Carlo",
    "KDE": "Kernel density",
}


def by_case(values: pd.Series) -> pd.DataFrame:
    """Values by measure, threshold and method, with a row for each method."""
    wide = values.unstack([0, 1]).sort_index(axis=1)
    wide = wide.loc[[name for name in _NAMES if name in wide.index]].rename(index=_NAMES)
    wide = wide.rename(columns=DRIFT.text, level=1)
    return wide.rename_axis(index=None, columns=["Measure", "Drift"])


def _printed(item: str) -> dict[str, float]:
    rows = published_values("01_steel_frame")
    return rows[rows["item"] == item].set_index("quantity")["published"].to_dict()


def _beside(ours: float, printed: float | None, form: str) -> str:
    text = format(ours, form) if np.isfinite(ours) else "none"
    return text if printed is None else f"{text} ({printed:g})"


def motion_parameters(drawn: pd.DataFrame, factor: float) -> pd.DataFrame:
    """Table 1, beside the moments of the motions that were drawn and scaled by `factor`."""
    table = pd.DataFrame(
        [
            ("Arias intensity (s·g)", "lognormal", 0.0468, 0.164),
            ("Duration (s)", "beta on 5 to 45", 17.3, 9.31),
            ("Mid-time (s)", "beta on 0.5 to 40", 12.4, 7.44),
            ("Frequency (Hz)", "gamma", 5.87, 3.11),
            ("Frequency slope (Hz/s)", "two-sided exponential on -2 to 0.5", -0.089, 0.185),
            ("Filter damping", "beta on 0.02 to 1", 0.213, 0.143),
        ],
        columns=["Parameter", "Distribution", "Mean, paper", "Deviation, paper"],
    )
    moments = (drawn * [factor**2 / G, 1, 1, 1, 1, 1]).agg(["mean", "std"]).round(9)
    table["Mean, ours"], table["Deviation, ours"] = moments.to_numpy()
    return table


def curve_parameters(curves: Mapping[Case, Curve]) -> pd.DataFrame:
    """Table 2: the medians and dispersions, with the paper's in brackets."""
    printed, found = _printed("Table 2"), {}
    for (m, t, name), curve in curves.items():
        values = {"Median (g)": curve.median / G}
        if name in ("MLE", "LR"):
            values["Dispersion"] = curve.parameters["dispersion"]
        for what, value in values.items():
            paper = printed.get(f"{what}, {m}, {100 * t:g}%, {name}")
            found[m, t, name, what] = _beside(value, paper, ".2f")
    cells = pd.Series(found)
    parts = {what: by_case(cells.xs(what, level=3)) for what in cells.index.unique(3)}
    short = {long: name for name, long in _NAMES.items()}
    return pd.concat(parts).rename(index=short).fillna("")


def median_spreads(facts: pd.DataFrame, reading: str) -> pd.DataFrame:
    """Table 3 in one reading, as the median over the studies, with the paper's in brackets."""
    printed, found = _printed(f"Table 3, {reading}"), {}
    for (m, t, name), value in facts[reading].groupby(CASE).median().items():
        paper = printed.get(f"Spread of the median, {m}, {100 * t:g}%, {name}")
        found[m, t, name] = _beside(value, paper, ".2g")
    return by_case(pd.Series(found))


def drift_readings(runs: pd.DataFrame) -> pd.DataFrame:
    """The two lines against Sa for both readings of the drift, beside the paper's."""
    columns = {"From the standing frame": "drift", "With gravity's lean": "leaning"}
    table = pd.DataFrame({name: two_lines(runs["Sa"], runs[x]) for name, x in columns.items()})
    return table.assign(Paper=[0.45, 0.978, 0.785, 0.13, 0.24])
