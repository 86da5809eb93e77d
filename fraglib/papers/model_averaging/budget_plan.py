"""Spending each of the study's budgets on a case, many times over."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fraglib.comparison.trials import repeated
from fraglib.errors import FitError, InputError
from fraglib.fragility import Band, Curve, binomial_band
from fraglib.papers.model_averaging.budget_trials import COMPARED, Case

SHOWN = ["Monte Carlo", "Lognormal", "Model 1", "Model 2"]
"""The approaches that figures show, and among which the paper's Table 1 chooses."""


@dataclass(frozen=True)
class BudgetPlan:
    """Rising `budgets`, each with a number of trials (`repeats`), of which `banded` get a band."""

    budgets: Sequence[int]
    repeats: Sequence[int]
    banded: Sequence[int]
    resamples: int
    seed: int

    def spend(self, case: Case, *, bands: bool = True) -> "CaseTrials":
        """Try every approach at each budget, and at half the first, which gets no band.

        A budget above the number of motions that the optimised selection may draw is cut to it.
        """
        if case.largest_budget < self.budgets[0]:
            raise InputError(
                f"only {case.largest_budget} motions lie in their family's likeliest cluster, and "
                f"{self.budgets[0]} are needed; lower cluster_count"
            )
        counts = {self.budgets[0] // 2: (self.repeats[0], 0)}
        for budget, repeats, banded in zip(self.budgets, self.repeats, self.banded, strict=True):
            counts.setdefault(min(budget, case.largest_budget), (repeats, banded if bands else 0))
        found = [self._trials(case, budget, *count) for budget, count in counts.items()]
        return CaseTrials(case, self, pd.concat(found))

    def at_largest(self, case: Case) -> pd.DataFrame:
        """The trials of the largest budget alone, without bands: a row for each approach."""
        most = min(self.budgets[-1], case.largest_budget)
        return self._trials(case, most, self.repeats[-1], 0).loc[most]

    def _trials(self, case: Case, budget: int, repeats: int, banded: int) -> pd.DataFrame:
        options = {"seed": self.seed, "resamples": self.resamples, "banded": banded}
        return case.trials([budget], repeats, approaches=COMPARED, **options)


@dataclass(frozen=True, eq=False)
class CaseTrials:
    """A `case`, and the `summary` of the trials that a `plan` made on it; see `Case.trials`."""

    case: Case
    plan: BudgetPlan
    summary: pd.DataFrame

    @property
    def budgets(self) -> list[int]:
        """The plan's budgets, as far as this case can afford them."""
        return self.summary.index.unique("analyses")[1:].tolist()

    @property
    def few(self) -> pd.DataFrame:
        """The summary at the first budget."""
        return self.summary.loc[self.budgets[0]]

    @property
    def many(self) -> pd.DataFrame:
        """The summary at the last budget."""
        return self.summary.loc[self.budgets[-1]]

    @property
    def dispersion(self) -> float:
        """That of the optimised lognormal at the last budget, by which the paper sorts cases."""
        return self.many.loc["Optimised lognormal", "dispersion"]

    def band(self, approach: str, budget: int) -> Band:
        """The curve and band of the one trial that figures show."""
        return self.case.band(approach, budget, seed=self.plan.seed, resamples=self.plan.resamples)

    @cached_property
    def bands(self) -> dict[int, dict[str, Band]]:
        """Those for each budget, of the approaches that are `SHOWN` and have an answer."""
        found: dict[int, dict[str, Band]] = {budget: {} for budget in self.budgets}
        for budget in self.budgets:
            for approach in SHOWN:
                with suppress(FitError):
                    found[budget][approach] = self.band(approach, budget)
        return found

    def curves(self, approach: str) -> list[Curve]:
        """The curves of repeated trials at the first budget."""
        trials = range(self.plan.repeats[0])
        found = repeated(lambda k: self.case.curve(approach, self.budgets[0], seed=k), trials)
        return [curve for curve in found if curve is not None]

    def wilson_coverage(self, approach: str) -> float:
        """How often Wilson's 95% interval on those curves holds the reference, where it rises."""
        at = self.case.strata.centroids[self.case.rising]
        lower, upper = np.stack([binomial_band(x)(at) for x in self.curves(approach)], axis=1)
        truth = self.case.reference(at)
        return float(np.mean((lower <= truth) & (truth <= upper)))

    def brief(self) -> pd.DataFrame:
        """The main figures of the approaches that are `SHOWN`, under plain headings."""
        few, many = (f"With {self.budgets[k]:,} analyses" for k in (0, -1))
        columns = {
            (few, "error"): self.few["error"],
            (few, "band width"): self.few["width"],
            (few, "coverage"): self.few["coverage"],
            (many, "error"): self.many["error"],
            (many, "bias"): self.many["bias"],
        }
        return pd.DataFrame(columns).loc[SHOWN].rename_axis(None)
