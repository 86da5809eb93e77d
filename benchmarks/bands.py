"""How often the recommended curve's band holds the truth: `python -m benchmarks.bands [held-out]`.

Try any change to `robust_band` or `recommend` on the design problems. The held-out ones were listed
before the band was designed, and are a fair test only for as long as they play no part in that.
"""

import sys

import pandas as pd

from benchmarks.shrinkage import DESIGN as SMOOTH
from fraglib.comparison import closed_form, try_procedure

DESIGN = SMOOTH | {
    "plateau": {"centre": 0.8, "scatter": 0.25, "plateau": 0.7},
    "collapsing": {"centre": 3.0, "scatter": 0.3, "collapse": 1.8},
    "steep": {"centre": 1.2, "scatter": 0.07},
    "two modes": {"centre": 1.6, "scatter": 0.15, "weak": 0.4, "weakness": 2.5},
    "late hardening": {"centre": 2.5, "scatter": 0.2, "bend": -0.6},
    "late softening": {"centre": 5.0, "scatter": 0.3, "bend": 1.2},
}
DESIGN_BUDGETS = [20, 100, 500, 5000]
HELD_OUT = {
    "wide": {"centre": 1.3, "scatter": 0.7},
    "frequent": {"centre": 0.5, "scatter": 0.35},
    "very steep": {"centre": 0.8, "scatter": 0.04},
    "steep and bent": {"centre": 1.9, "scatter": 0.15, "bend": 1.0},
    "narrowing": {"centre": 1.2, "scatter": 0.35, "fan": -0.35},
    "short plateau": {"centre": 1.1, "scatter": 0.15, "plateau": 0.4},
    "long plateau": {"centre": 0.6, "scatter": 0.3, "plateau": 1.2},
    "plateau, then collapse": {"centre": 0.9, "scatter": 0.2, "plateau": 3.0, "collapse": 2.5},
    "collapse alone": {"centre": 20.0, "scatter": 0.3, "collapse": 1.4},
    "early collapses": {"centre": 1.5, "scatter": 0.12, "collapse": 1.9},
    "a few flawed": {"centre": 1.8, "scatter": 0.2, "weak": 0.08, "weakness": 4.0},
    "most flawed": {"centre": 2.4, "scatter": 0.25, "weak": 0.7, "weakness": 3.0, "bend": -0.2},
}
HELD_OUT_BUDGETS = [24, 60, 250, 2000, 20_000]


def summary(trials: pd.DataFrame) -> str:
    """The coverage by layout, budget and problem, and the widths beside the bootstrap's."""
    columns = ["held", "rate_held", "bootstrap_held"]
    tables = [trials.groupby(key)[columns].mean() for key in ("layout", "budget", "problem")]
    cases = trials.groupby(["problem", "layout", "budget"])["held"].agg(["mean", "sem"])
    pairs = trials.groupby(["problem", "layout"])["held"].agg(["mean", "sem"])
    both = trials.dropna(subset=["width", "bootstrap_width"]).groupby(["problem", "layout"])
    both = both[["width", "bootstrap_width", "bootstrap_held"]].mean()
    ratio = (both["width"] / both["bootstrap_width"])[both["bootstrap_held"] >= 0.9]
    tables += [trials[columns].mean(), pairs.nsmallest(3, "mean"), cases.nsmallest(8, "mean")]
    tables.append(ratio.rename("ratio of widths").groupby("layout").agg(["median", "max"]))
    return "\n\n".join(table.round(3).to_string() for table in tables)


if __name__ == "__main__":
    held_out = "held-out" in sys.argv
    laws, budgets = (HELD_OUT, HELD_OUT_BUDGETS) if held_out else (DESIGN, DESIGN_BUDGETS)
    problems = [closed_form(name, size=50_000, seed=7, **law) for name, law in laws.items()]
    print(summary(try_procedure(problems, budgets=budgets, trials=20, bootstraps=2, seed=99)))
