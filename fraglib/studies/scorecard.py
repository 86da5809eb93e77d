"""Comparing our results with a paper's, by rules fixed beforehand; see data/README.md."""

import math
from dataclasses import dataclass

import pandas as pd

from fraglib.studies.collection import ROOT

COLUMNS = [
    *("notebook", "item", "quantity", "published", "obtained"),
    *("tolerance", "basis", "verdict", "note"),
]
_RELATIVE = {"same-model": 0.10, "stand-in": 0.20}
_ABSOLUTE = {"correlation": 0.05, "roc-area": 0.02}


@dataclass(frozen=True)
class Result:
    """A number that a notebook obtained; the fields are explained at `Study.record`."""

    value: float
    error: float = 0.0
    why: str = ""


def published_values(notebook: str) -> pd.DataFrame:
    """The rows of `data/published` that belong to a notebook."""
    paths = sorted((ROOT / "data" / "published").glob("*.csv"))
    table = pd.concat([pd.read_csv(path, dtype=str, keep_default_na=False) for path in paths])
    return table[table["notebook"] == notebook].astype({"published": float})


def judge(published: float, result: Result, rule: str, basis: str) -> tuple[str, str]:
    """The tolerance in words, and the verdict."""
    value = result.value
    if rule == "calibrated":
        return "", "calibrated"
    if rule == "factor-two":
        tolerance, met = "factor of 2", 0.5 <= value / published <= 2
    elif rule == "at-most":
        tolerance, met = "at most", value <= published
    elif rule == "at-least":
        tolerance, met = "at least", value >= published
    else:
        if rule == "relative":
            # The paper's sample is the size of ours, so the difference has twice our variance.
            sampling = 1.96 * math.sqrt(2) * result.error if math.isfinite(result.error) else 0
            allowed = max(_RELATIVE[basis] * abs(published), sampling)
        else:
            allowed = _ABSOLUTE[rule]
        tolerance, met = f"±{allowed:.3g}", abs(value - published) <= allowed
    return tolerance, "reproduced" if met else "differs"


def score(notebook: str, results: dict[tuple[str, str], Result], *, verdicts: bool) -> pd.DataFrame:
    """A row for each published value of a notebook, beside the result of the same name."""
    rows = []
    for row in published_values(notebook).to_dict("records"):
        result = results.get((row["item"], row["quantity"]))
        row |= {"obtained": math.nan, "tolerance": "", "verdict": ""}
        remark = "Not computed with these parameters."
        if result is not None:
            row["obtained"], remark = float(f"{result.value:.4g}"), ""
            if verdicts:
                judged = judge(row["published"], result, row["rule"], row["basis"])
                row["tolerance"], row["verdict"] = judged
            if row["verdict"] == "differs":
                remark = result.why or "The cause is unknown."
        rows.append(row | {"note": f"{row['note']} {remark}".strip()})
    return pd.DataFrame(rows, columns=COLUMNS)
