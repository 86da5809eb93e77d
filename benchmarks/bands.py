"""How often the recommended curve's band holds the truth: `python -m benchmarks.bands [LIST]`.

Try any change to `robust_band` or `recommend` on the list "design". The list "earlier" played no
part in the band's design, but did in how `shrunk_lognormal` treats collapses. The list "held-out"
played none in either, and is a fair test only for as long as that is so. It did show when the band
should warn of few records, which changes no figure.
"""

import sys

import pandas as pd

from benchmarks.shrinkage import DESIGN as SMOOTH
from fraglib.comparison import closed_form, try_procedure
from fraglib.papers.which_method import advice

DESIGN = SMOOTH | {
    "plateau": {"centre": 0.8, "scatter": 0.25, "plateau": 0.7},
    "collapsing": {"centre": 3.0, "scatter": 0.3, "collapse": 1.8},
    "steep": {"centre": 1.2, "scatter": 0.07},
    "two modes": {"centre": 1.6, "scatter": 0.15, "weak": 0.4, "weakness": 2.5},
    "late hardening": {"centre": 2.5, "scatter": 0.2, "bend": -0.6},
    "late softening": {"centre": 5.0, "scatter": 0.3, "bend": 1.2},
}
DESIGN_BUDGETS = [20, 100, 500, 5000]
EARLIER = {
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
EARLIER_BUDGETS = [24, 60, 250, 2000, 20_000]
HELD_OUT = {
    "lognormal, wide": {"centre": 1.7, "scatter": 0.6},
    "lognormal, narrow": {"centre": 0.7, "scatter": 0.25},
    "lognormal, steep": {"centre": 1.05, "scatter": 0.05},
    "bent and fanning": {"centre": 1.7, "scatter": 0.25, "bend": 0.8, "fan": 0.3},
    "hardening, narrowing": {"centre": 1.0, "scatter": 0.25, "bend": -0.3, "fan": -0.25},
    "sharp plateau": {"centre": 0.9, "scatter": 0.12, "plateau": 0.55},
    "gentle plateau": {"centre": 0.65, "scatter": 0.35, "plateau": 1.0},
    "plateau and collapse": {"centre": 0.8, "scatter": 0.18, "plateau": 1.5, "collapse": 2.1},
    "mostly collapse": {"centre": 4.0, "scatter": 0.35, "collapse": 1.1},
    "some collapse": {"centre": 1.3, "scatter": 0.2, "collapse": 2.2},
    "a tenth flawed": {"centre": 1.6, "scatter": 0.22, "weak": 0.1, "weakness": 3.5},
    "half flawed": {"centre": 2.1, "scatter": 0.18, "weak": 0.5, "weakness": 2.8},
}
HELD_OUT_BUDGETS = [26, 70, 350, 1500, 12_000]
AIM = 0.88  # for the worst case. Every case under it is listed
LISTS = {
    "design": (DESIGN, DESIGN_BUDGETS),
    "earlier": (EARLIER, EARLIER_BUDGETS),
    "held-out": (HELD_OUT, HELD_OUT_BUDGETS),
}


def summary(trials: pd.DataFrame) -> str:
    """The coverage, the widths over the bootstrap's, and the lognormals' errors over the least."""
    columns = ["held", "rate_held", "bootstrap_held"]
    tables = [trials.groupby(key)[columns].mean() for key in ("layout", "budget", "problem")]
    cases = trials.groupby(["problem", "layout", "budget"])["held"].agg(["mean", "sem"])
    pairs = trials.groupby(["problem", "layout"])["held"].agg(["mean", "sem"])
    both = trials.dropna(subset=["width", "bootstrap_width"]).groupby(["problem", "layout"])
    ratio = both["width"].mean() / both["bootstrap_width"].mean()
    passed = trials[~trials["rejected"] & (trials["method"] != "bayes")]
    rivals = [method for method in advice.LOGNORMALS if method != "bayes"]
    worst = cases.nsmallest(max(int((cases["mean"] < AIM).sum()), 8), "mean")
    tables += [trials[columns].mean(), pairs.nsmallest(3, "mean"), worst]
    tables += [ratio.unstack(), advice.against_best(passed, rivals, ["layout"])]
    tables.append(
        advice.against_best(passed, rivals, ["layout", "problem"]).T.groupby("layout").max()
    )
    return "\n\n".join(table.round(3).to_string() for table in tables)


if __name__ == "__main__":
    laws, budgets = LISTS[sys.argv[1] if sys.argv[1:] else "held-out"]
    problems = [closed_form(name, size=50_000, seed=7, **law) for name, law in laws.items()]
    print(summary(try_procedure(problems, budgets=budgets, trials=20, bootstraps=2, seed=99)))
