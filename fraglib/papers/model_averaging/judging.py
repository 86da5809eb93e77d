"""What repeated trials say of the paper's Table 1, and of the causes of each approach's bias."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fraglib.fragility import advised_method
from fraglib.papers.model_averaging.budget_plan import SHOWN
from fraglib.papers.model_averaging.budget_trials import APPROACHES, Case

NAMES = {method: name for name, (method, _) in reversed(APPROACHES.items())}
"""The four approaches among which Table 1 chooses, by their methods."""

CONVERGED = 0.03
"""The largest bias of a curve that is said to converge."""

_MIDDLE = {"mle": "under 0.1", "pma2": "0.1 to 0.3", "pma1": "0.3 or more"}


def advice_table() -> pd.DataFrame:
    """The paper's Table 1, as `advised_method` gives it."""
    rows = {"Under 100 analyses": 50, "100 to 9,999": 500, "10,000 or more": 10_000}
    columns = {"β under 0.1": 0.05, "β from 0.1 to 0.3": 0.2, "β of 0.3 or more": 0.5}
    advice = [[NAMES[advised_method(n, beta)] for beta in columns.values()] for n in rows.values()]
    return pd.DataFrame(advice, list(rows), list(columns))


def advice_tested(summary: pd.DataFrame, dispersions: Mapping[str, float]) -> pd.DataFrame:
    """For each case and budget: the errors, the advice, and its error over the least on offer.

    `rule` says which of the table's five pieces of advice applies. A row is left out if the
    case has no dispersion, or the advised method no answer, or some method no error at all.
    """
    error = summary["error"].unstack("approach")[SHOWN]
    rows = {}
    for (case, budget), row in error.iterrows():
        if np.isnan(dispersions[case]) or not row.min() > 0:
            continue
        method = advised_method(budget, dispersions[case])
        if np.isnan(row[NAMES[method]]):
            continue
        rule = "10,000 analyses" if method == "clusters" else f"dispersion {_MIDDLE[method]}"
        rows[case, budget] = dict(row.round(3)) | {
            "advised": NAMES[method],
            "best": row.idxmin(),
            "ratio": row[NAMES[method]] / row.min(),
            "rule": "under 100 analyses" if budget < 100 else rule,
        }
    index = pd.MultiIndex.from_tuples(list(rows), names=error.index.names)
    return pd.DataFrame(list(rows.values()), index, [*SHOWN, "advised", "best", "ratio", "rule"])


def best_single(rows: pd.DataFrame) -> tuple[str, float]:
    """The best method for all rows of `advice_tested`, and the advice's mean error over its."""
    errors = rows[SHOWN]
    excess = np.log(errors.div(errors.min(axis=1), axis=0)).mean()
    return excess.idxmin(), np.exp(np.log(rows["ratio"]).mean() - excess.min())


def why_not_best(rows: pd.DataFrame, summary: pd.DataFrame) -> str:
    """The worst of these rows of `advice_tested`, with the biases of the advised and the best."""
    case, budget = worst = rows["ratio"].idxmax()
    advised, best = rows.loc[worst, ["advised", "best"]]
    found = summary.loc[case].loc[budget]
    parts = (
        f"{name} has an error of {found.error[name]:.3f}, of which {found.scatter[name]:.3f} is "
        "scatter between trials"
        for name in (advised, best)
    )
    return f"At worst (case {case}; {budget:,} analyses), {'; '.join(parts)}."


def bias_experiments(case: Case, trials: pd.DataFrame) -> pd.Series:
    """The biases in the `trials` of one budget, and what is left when a suspected cause is gone."""
    common = trials["dispersion"]["Optimised lognormal"]
    tried = {
        "Own lognormals": case.gap(case.own_lognormals()),
        "Model 2, median β": case.gap(case.model_2(case.own_dispersion)),
        "Model 2, agreeing pooled": case.gap(case.model_2(common, pooled=True)),
        "Common β": common,
        "Median β": case.own_dispersion,
    }
    return pd.concat([trials["bias"], pd.Series(tried)])


def why_biased(approach: str, found: pd.Series) -> str:
    """The cause of a bias, if removing it in `bias_experiments` lets the curve converge."""
    if approach == "Model 1":
        left = found["Own lognormals"]
        cause = "It gives a family one probability at all intensities. With a lognormal for each"
    elif approach.startswith("Model 2") and found["Model 2, median β"] > CONVERGED:
        left = found["Model 2, agreeing pooled"]
        cause = (
            "Eq. 19 gives a family 0 or 1 at all intensities if its analyses all agree, as most "
            "do near a step. With the whole pool's lognormal for those"
        )
    elif approach.startswith("Model 2"):
        left = found["Model 2, median β"]
        cause = (
            f"The common dispersion, {found['Common β']:.2f}, does not suit single families. With "
            f"the median of their own, {found['Median β']:.2f}, through the same points"
        )
    else:
        left = found["Monte Carlo"]
        cause = "The reference for our records is not lognormal. With no shape assumed"
    return f"{cause}, the gap is {left:.3f}." if left <= CONVERGED < found[approach] else ""
