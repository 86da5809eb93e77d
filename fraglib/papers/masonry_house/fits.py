"""Fits to a table of runs, which has each run's measures, damage limits and `displacement`."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from fraglib.errors import FitError
from fraglib.fragility import Curve, Surface, cluster_measures, fit_surface, mle, roc
from fraglib.fragility.surfaces.ranking import Roc
from fraglib.papers.masonry_house.measures import CLUSTER_OF

DAMAGE_STATES = ["slight", "moderate", "extensive", "very heavy", "collapse"]
MERGED = {"yield": "slight", "collapse": "very heavy"}
"""The study's two states, and the damage state at which each starts."""


def merged_limits(table: pd.DataFrame, *, need_yield: bool = False) -> dict[str, pd.Series]:
    """Each run's limit for yield and for collapse, less a state with too few runs on one side."""
    reached = {state: (table["displacement"] >= table[x]).sum() for state, x in MERGED.items()}
    states = [state for state, count in reached.items() if 2 <= count <= len(table) - 2]
    if need_yield and "yield" not in states:
        raise FitError(
            f"{reached['yield']} of the {len(table)} runs damage the house, and a curve needs two "
            "that do and two that do not; raise runs, or change the magnitudes or distances"
        )
    return {state: table[MERGED[state]] for state in states}


def damage_shares(table: pd.DataFrame) -> pd.Series:
    """The share of the runs that end in each damage state."""
    reached = table[DAMAGE_STATES].le(table["displacement"], axis=0).mean()
    return pd.Series(-np.diff([1, *reached, 0]), ["none", *DAMAGE_STATES])


def penalty_for(demand: pd.Series) -> float:
    """A slight penalty on a surface's slopes, if the runs are so few that a line may part them."""
    fewest = min((demand >= 1).sum(), (demand < 1).sum())
    return 0.0 if len(demand) >= 500 and fewest >= 40 else 0.01


def _demand(table: pd.DataFrame, state: str) -> pd.Series:
    return table["displacement"] / table[MERGED[state]]


def surface(table: pd.DataFrame, names: list[str], state: str, model: str = "lognormal") -> Surface:
    """`fit_surface`, for one of the two states."""
    demand = _demand(table, state)
    penalty = 0 if model == "kernel" else penalty_for(demand)
    return fit_surface(table[names], demand, threshold=1, model=model, penalty=penalty)


def single(table: pd.DataFrame, name: str, state: str) -> Curve:
    """The lognormal curve on one measure, or if it has no maximum, a surface's average."""
    try:
        return mle(table[name], _demand(table, state), threshold=1)
    except FitError:
        return surface(table, [name, "significant_rel"], state).averaged(name)


def held_out(table: pd.DataFrame, names: list[str], state: str, **options: Any) -> Roc:
    """`roc`, for one of the two states."""
    return roc(table[names], _demand(table, state), threshold=1, **options)


def clustered(table: pd.DataFrame, *, log: bool = True) -> pd.DataFrame:
    """Each measure's cluster in the `paper`, and `ours`, lettered to match as far as possible."""
    varying = [name for name in CLUSTER_OF if table[name].nunique() > 1]
    found = cluster_measures(table[varying], clusters=3, log=log)
    found["paper"] = found["measure"].map(CLUSTER_OF)
    common = pd.crosstab(found["cluster"], found["paper"])
    letters = common.columns[linear_sum_assignment(common, maximize=True)[1]]
    return found.assign(ours=letters[found["cluster"] - 1])


def by_name(ranking: pd.DataFrame) -> pd.DataFrame:
    """The rows of `rank_measures`, indexed by state and by a name such as "pga and pgv"."""
    names = (ranking["first"] + " and " + ranking["second"]).str.removesuffix(" and ")
    return ranking.set_index(["state", names])


def leaders(ranking: pd.DataFrame, count: int) -> dict[str, pd.DataFrame]:
    """For each state, the best `count` pairs and single measures among the rows of a ranking."""
    return {
        str(state): rows.groupby(rows["second"] == "").head(count)
        for state, rows in ranking.groupby("state", sort=False)
    }


def winners(ranking: pd.DataFrame) -> dict[str, list[list[str]]]:
    """For each state, the best single measure and then the best pair."""
    return {
        state: sorted((name.split(" and ") for _, name in by_name(rows).index), key=len)
        for state, rows in leaders(ranking, 1).items()
    }
