"""Ranking 50 measures and all their pairs, against a loop over statsmodels and scikit-learn."""

from benchmarks.timing import report, timed  # isort: skip

import warnings

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from statsmodels.api import Probit, add_constant

from fraglib.fragility.ranking import half_splits, rank_measures

RANDOM = np.random.default_rng(1)
CAUSES = RANDOM.normal(size=(777, 3))
LOGS = CAUSES @ RANDOM.uniform(0, 1, (3, 50)) + RANDOM.normal(0, 0.2, (777, 50))
IMS = pd.DataFrame(np.exp(LOGS)).add_prefix("im")
DEMAND = np.exp(CAUSES @ [1, 0.6, 0.2] + RANDOM.normal(0, 0.2, 777))


def peer_area(row: pd.Series) -> float:
    design = add_constant(np.log(IMS[[name for name in row[["first", "second"]] if name]].values))
    failed, areas = row["state"] <= DEMAND, []
    for fitted, held_out in zip(*half_splits(failed, 10, 0), strict=True):
        found = Probit(failed[fitted], design[fitted]).fit(disp=False).params
        areas.append(roc_auc_score(failed[held_out], design[held_out] @ found))
    return float(np.mean(areas))


def main() -> None:
    ours, ranking = timed(lambda: rank_measures(IMS, DEMAND, threshold=[1.5, 3.0]), 2)
    sample = ranking[::50]
    with warnings.catch_warnings(action="ignore"):
        theirs, areas = timed(lambda: sample.apply(peer_area, axis=1))
    case = f"{len(ranking)} models of 777 runs on 10 splits"
    agreement = f"the peer scaled from {len(sample)}; areas within "
    agreement += f"{np.abs(areas - sample['area']).max():.0e}"
    report(case, ours, theirs * len(ranking) / len(sample), "statsmodels", agreement)


if __name__ == "__main__":
    main()
