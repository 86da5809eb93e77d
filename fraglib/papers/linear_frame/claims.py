"""Scorecard rows of notebook 05, and the evidence for the conclusions that they test."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from fraglib.studies import Study

_WINS, _WEAKER = "trials won by modified (%)", "modified, weaker runs"
_FLAT = "A curve does not rise within the range of PGA, so there is nothing to compare."


def if_measured(sentence: str, *values: float, otherwise: str = _FLAT) -> str:
    """A sentence that quotes these values, or `otherwise` if one of them is NaN."""
    return otherwise if np.isnan(values).any() else sentence


def record_peaks(
    study: Study, q2: float, guesses: Sequence[np.ndarray], true: np.ndarray
) -> tuple[list[float], list[float]]:
    """Record Figure 6. Return each guess's share of variance lost, and its gap in distribution.

    The guesses at the `true` peaks are from the direct expansion, whose Q2 is `q2`, from the
    instantaneous ones, and from the scale factor alone.
    """
    lost = [np.mean((guess - true) ** 2) / true.var() for guess in guesses]
    apart = [stats.ks_2samp(guess, true, method="asymp").statistic for guess in guesses]
    why = (
        "Our Q2 is too hopeful, because the same runs chose the terms. On "
        f"{true.size:,} new motions the expansion explains {1 - lost[0]:.3f} of the variance. "
        "The paper does not say which terms it allowed."
    )
    study.record("Figure 6", "Q2 of the direct expansion", q2, why=why)
    study.record("Figure 6", "The direct expansion is the less accurate", lost[0] / lost[1])
    why = (
        "The scale factor sets most of the distribution: a constant times the factor is already "
        f"within {apart[2]:.3f}. The instantaneous expansions are within {apart[1]:.4f}."
    )
    study.record("Figure 6", "The direct expansion distorts the distribution", apart[0], why=why)
    return lost, apart


def record_lognormals(study: Study, means: pd.DataFrame, slopes: pd.Series) -> dict[str, str]:
    """Record the trials of the two lognormals, and return the evidence for their conclusions.

    `means` has a row for each threshold, in rising order, and `slopes` the A of each trial.
    """
    slight, severe = means.iloc[0], means.iloc[-1]
    # Only the paper's value has the error of one design, and `record` doubles the variance.
    study.record("Figure 8", "1 - A", 1 - slopes.mean(), error=slopes.std() / np.sqrt(2))
    worse = severe["classical"] / slight["classical"]
    study.record("Figure 11", "The lognormal is less accurate for severe damage", worse)
    quantity = "The modified lognormal is the more accurate"
    study.record("Figure 12", quantity, means["modified"].mean() / means["classical"].mean())
    for damage, row in ("slight", slight), ("severe", severe):
        why = if_measured(
            f"At {row.name}, leaving out the PGAs that only some motions can be scaled to takes "
            f"its gap from {row['modified']:.4f} to {row[_WEAKER]:.4f}; the classical gap is "
            f"{row['classical']:.4f}.",
            *row,
        )
        study.record("Figure 12", f"{quantity}, {damage} damage", row[_WINS] / 100, why=why)
    return {
        "lognormal": if_measured(
            f"Over {slopes.size} trials, the lognormal curve from regression is typically off by "
            f"{slight['classical']:.3f} in probability for slight damage (a drift of "
            f"{slight.name}), and by {severe['classical']:.3f} for severe damage ({severe.name}).",
            slight["classical"],
            severe["classical"],
        ),
        "modified": if_measured(
            f"Assuming proportion gives the more accurate curve in {severe[_WINS]:.0f}% of "
            f"{slopes.size} trials for severe damage, and in {slight[_WINS]:.0f}% for slight "
            "damage.",
            slight[_WINS],
            severe[_WINS],
        ),
    }
