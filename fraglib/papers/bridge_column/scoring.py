"""Turning the column's results into scorecard rows, and into the sentences that explain them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fraglib.papers.bridge_column.stand_ins import contrast, line_through
from fraglib.papers.bridge_column.trials import Contest
from fraglib.papers.steel_frame.scoring import worded
from fraglib.structures.fibre.column import BridgeColumn
from fraglib.studies import Study
from fraglib.units import G

RATIO = "Scatter, Psa over PGA"


def _claim(study: Study, quantity: str, value: float, why: str = "") -> str:
    study.record("Claim", quantity, value, why=worded(why))
    return worded(why)


def record_contrast(
    study: Study, table: pd.DataFrame, varied: pd.DataFrame, found: pd.DataFrame
) -> str:
    """How well each measure predicts the drift.

    `varied` holds the column's runs under synthetic motions, and `found` the `contrast` of each
    kind of motion and structure.
    """
    ours, ratio = contrast(table), found[RATIO]
    for m in ("PGA", "Psa"):
        r2 = found.loc[("Narrower factors", "Our column"), f"R2, {m}"]
        why = f"R2 grows with the range of our scale factors: on their upper half it is {r2:.2f}."
        study.record("Figure 9", f"R2, {m}", ours[f"R2, {m}"], why=why)
    recorded, made = ((runs["drift"] >= 0.01).mean() for runs in (table, varied))
    why = (
        f"The ratio of the scatters is {ratio['Records', 'Shorter column']:.2f} for a column that "
        "has the period after it cracks, and "
        f"{ratio['Narrower factors', 'Shorter column']:.2f} with narrower factors too. Under more "
        f"varied motions it is {ratio['Varied motions', 'Our column']:.2f} for our column, and "
        f"{ratio['Varied motions', 'Oscillator']:.2f} for a simple oscillator. Those motions also "
        f"act in one direction only, and {made:.0%} of their runs pass 1% drift, against "
        f"{recorded:.0%} of the records'."
    )
    return _claim(study, "Scatter with Psa over that with PGA", ours[RATIO], why)


def record_weak_line(
    study: Study, column: BridgeColumn, table: pd.DataFrame, faint: pd.DataFrame
) -> str:
    """The line under 0.2 g. The `faint` runs are too weak to crack the column."""
    why = (
        f"Our column cracks at about {column.section.diameter / 8 / column.height:.3f} g. On runs "
        f"scaled to under {faint['Psa'].max() / G:.3f} g of Psa, R2 is "
        f"{line_through(faint, 'Psa').r2:.4f}."
    )
    r2 = line_through(table[table["Psa"] < 0.2 * G], "Psa").r2
    return _claim(study, "A line fits perfectly under 0.2 g of Psa", r2, why)


def _as_large(by_luck: pd.Series, ours: float) -> float:
    return (by_luck.dropna() >= ours).mean() if np.isfinite(ours) else np.nan


def record_closeness(
    study: Study, contest: Contest, table: pd.DataFrame, shuffled: Sequence[pd.DataFrame]
) -> str:
    """How far apart the two lognormals are, beside samples that obey regression's assumptions."""
    ours, by_luck = contest.apart(table), pd.Series(map(contest.apart, shuffled))
    why = (
        f"Our gap is {ours:.3f}. With the residuals shuffled, luck alone gives a median gap of "
        f"{by_luck.median():.3f}, and one as large as ours in {_as_large(by_luck, ours):.0%} of "
        "the trials."
    )
    return _claim(study, "The two lognormals are close, PGA", ours, why)


def record_straying(
    study: Study, contest: Contest, table: pd.DataFrame, shuffled: Sequence[pd.DataFrame]
) -> str:
    """How the lognormals' gap grows with the threshold, beside such samples."""
    ours, by_luck = contest.straying(table), pd.Series(map(contest.straying, shuffled))
    share = _as_large(by_luck, ours)
    why = (
        f"The gap grows by a factor of {ours:.1f}. Luck alone gives a median factor of "
        f"{by_luck.median():.1f}, and one as large as ours in {share:.0%} of {by_luck.count()} "
        "trials. Unless that share is small, these runs are too few to tell the growth from luck."
    )
    _claim(study, "The lognormals stray more at larger thresholds, PGA", ours)
    quantity = "The lognormals stray more at larger thresholds than by luck, PGA"
    return _claim(study, quantity, share, why)


def _summary(splits: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each lognormal's mean gap with Psa above the lowest threshold, and its gap over PGA's."""
    errors = splits.groupby(["measure", "threshold"]).mean()
    by_measure = errors.groupby("measure").mean()
    return errors.loc["Psa"].iloc[1:].mean(), by_measure.loc["Psa"] / by_measure.loc["PGA"]


def record_contest(study: Study, own: pd.DataFrame, splits: pd.DataFrame, records: int) -> str:
    """The claims about the lognormals' gaps: on all the runs (`own`), and on records held out."""
    higher, psa_over_pga = _summary(splits)
    by_split = splits["MLE"].groupby(["split", "measure"]).mean().unstack()
    ratios, whole = (by_split["Psa"] / by_split["PGA"]).dropna(), own["MLE"].groupby("measure")
    why = (
        f"Psa does better in {(ratios < 1).mean():.0%} of the splits. The ratio of its error to "
        f"PGA's lies between {ratios.quantile(0.25):.2f} and {ratios.quantile(0.75):.2f} in the "
        f"middle half of them, and is {whole.mean()['Psa'] / whole.mean()['PGA']:.2f} on all the "
        f"runs. {records} records cannot settle a small difference."
    )
    _claim(study, "MLE agrees fairly with KDE, Psa", whole.max()["Psa"])
    quantity = "LR is less accurate than MLE above the lowest threshold, Psa"
    _claim(study, quantity, higher["LR"] / higher["MLE"])
    _claim(study, "LR strays more with Psa than with PGA", psa_over_pga["LR"])
    return _claim(study, "MLE is more accurate with Psa than with PGA", psa_over_pga["MLE"], why)


def evidence(
    table: pd.DataFrame, growth: Mapping[str, float], splits: pd.DataFrame, found: pd.DataFrame
) -> dict[str, str]:
    """A sentence for each conclusion. `growth` is the strong runs' scatter over the weak runs'."""
    ours, (higher, psa_over_pga) = contrast(table), _summary(splits)
    regression = (
        f"R² is {ours['R2, Psa']:.2f}, yet the scatter is {growth['Psa']:.1f} times as large in "
        "strong shaking as in weak. On records left out of the fit, regression is off by "
        f"{higher['LR']:.2f} in probability at the higher drift limits, and maximum likelihood by "
        f"{higher['MLE']:.2f}."
    )
    measure = (
        f"Our own column and records give R² of {ours['R2, Psa']:.2f} and {ours['R2, PGA']:.2f}. "
        f"Spectral acceleration leaves {ours[RATIO]:.2f} times the scatter of peak ground "
        f"acceleration (the paper: 0.37), and {psa_over_pga['MLE']:.2f} times the error in the "
        "maximum-likelihood curve. Our records' similar spectra may be the cause: more varied "
        "motions, though also milder and one-directional, give a scatter ratio of "
        f"{found[RATIO]['Varied motions', 'Our column']:.2f}."
    )
    return {"column_regression": worded(regression), "column_measure": worded(measure)}
