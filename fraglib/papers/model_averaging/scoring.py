"""Turning the trials of all the cases into scorecard rows, and evidence for the conclusions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
import pandas as pd

from fraglib.papers.model_averaging import judging
from fraglib.papers.model_averaging.budget_plan import CaseTrials
from fraglib.papers.model_averaging.budget_trials import COMPARED
from fraglib.studies import Study

CASES = ("1: fixed", "2: one record", "3: uncertain, Sa", "3: uncertain, PGA", "4: step, Sa")
FIXED, SCALED, BY_SA, BY_PGA, STEP = CASES
_VARIED = [FIXED, BY_SA, BY_PGA]
_ITEMS = {FIXED: "Figure 8", SCALED: "Figure 11", BY_SA: "Figure 14", BY_PGA: "Figure 15"}
_ITEMS[STEP] = "Dispersion under 0.1"


def worded(text: str) -> str:
    """A computed sentence, with a word in place of any number that these parameters do not give."""
    return re.sub(r"[+-]?\b(nan|inf)\b%?", "undefined", text)


def _span(values: pd.Series, form: str = ".3f") -> str:
    return f"{values.min():{form}} to {values.max():{form}}"


@dataclass(frozen=True, eq=False)
class AllCases:
    """The `trials` of each of the `CASES`, and of case 2 with other records.

    `others` has a row of `judging.bias_experiments` for each record.
    """

    trials: Mapping[str, CaseTrials]
    others: pd.DataFrame

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each case, budget and approach."""
        return pd.concat({name: x.summary for name, x in self.trials.items()}, names=["case"])

    @cached_property
    def remaining(self) -> pd.DataFrame:
        """For each case, the biases at the largest budget and the experiments on their causes."""
        found = {name: judging.bias_experiments(x.case, x.many) for name, x in self.trials.items()}
        return pd.DataFrame(found).T

    @cached_property
    def finer(self) -> pd.Series:
        """The same for the step, with four times the clusters."""
        step = self.trials[STEP]
        case = step.case.reclustered(4 * step.case.strata.centroids.size, step.plan.seed)
        return judging.bias_experiments(case, step.plan.at_largest(case))

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """How often the bands of the first budget hold the reference, in the paper's cases."""
        found = self._few("coverage")
        for approach in ("Monte Carlo", "Model 1"):
            wilson = [self.trials[name].wilson_coverage(approach) for name in found.index]
            found[f"{approach}, Wilson"] = wilson
        return found

    @cached_property
    def advice(self) -> pd.DataFrame:
        """The paper's Table 1 on trial; see `judging.advice_tested`."""
        dispersions = {name: found.dispersion for name, found in self.trials.items()}
        return judging.advice_tested(self.summary, dispersions)

    def _few(self, column: str) -> pd.DataFrame:
        found = {name: x.few[column] for name, x in self.trials.items() if name != STEP}
        return pd.DataFrame(found).T

    @property
    def _averaged_error(self) -> pd.Series:
        """At the first budget, that of the model which the paper prefers in each of its cases."""
        error = self._few("error")
        return error["Model 1"].where(error.index != SCALED, error["Model 2"])

    @property
    def _width_ratio(self) -> pd.Series:
        """For each case and budget, the wider of the two models' bands over Monte Carlo's."""
        width = self.summary["width"].unstack("approach")
        return width[["Model 1", "Model 2"]].max(axis=1) / width["Monte Carlo"]

    def _less_biased(self, model: str) -> pd.Series:
        return self.others[model] < self.others["Model 1"]

    def evidence(self) -> dict[str, str]:
        """A sentence with the numbers behind each conclusion that the trials test."""
        fixed, step = self.trials[FIXED], self.trials[STEP].many
        wide, one, others = self.remaining.loc[_VARIED], self.remaining.loc[SCALED], self.others
        sentences = {
            "narrower": (
                f"Averaging's bands are {_span(1 - self._width_ratio, '.0%')} narrower than those "
                f"of counting. With {fixed.budgets[0]} analyses its error in probability is "
                f"{_span(self._averaged_error, '.2f')}, against "
                f"{_span(self._few('error')['Monte Carlo'], '.2f')} for counting. With varied "
                "records, Model 1's 95% bands then hold the true curve "
                f"{self.coverage.loc[_VARIED, 'Model 1'].mean():.0%} of the time."
            ),
            "unbiased": (
                f"With {fixed.budgets[-1]:,} analyses in three cases, the largest bias in "
                f"probability is {_span(wide['Model 1'])} for Model 1, {_span(wide['Model 2'])} "
                f"for Model 2, and {_span(wide['Lognormal'])} for the lognormal."
            ),
            "steep": (
                f"At a dispersion of {one['Common β']:.2f}, the largest bias in probability is "
                f"{one['Model 1']:.3f} for Model 1 and {one['Model 2']:.3f} for Model 2, and our "
                f"criterion is {judging.CONVERGED}. With other records it is "
                f"{_span(others['Model 1'])} for Model 1 and {_span(others['Model 2'])} for Model "
                f"2, which is the better in {self._less_biased('Model 2').sum()} of {len(others)}."
            ),
            "step": (
                f"At a dispersion of {step.dispersion['Lognormal']:.2f}, the largest bias in "
                f"probability is {step.bias['Model 1']:.2f} for Model 1, "
                f"{step.bias['Model 2']:.2f} for Model 2 and {step.bias['Lognormal']:.3f} for the "
                f"lognormal. With four times as many clusters, Model 2's is "
                f"{self.finer['Model 2']:.2f}."
            ),
            "advice": self._advised(),
        }
        return {key: worded(text) for key, text in sentences.items()}

    def _advised(self) -> str:
        if self.advice.empty:
            return "No curve rises with these parameters, so the advice cannot be tested."
        ratio, (single, gain) = self.advice["ratio"], judging.best_single(self.advice)
        return (
            f"Of {len(ratio)} combinations of case and budget, the advised method has the least "
            f"error in {(ratio == 1).sum()}, and is within 20% of the least in "
            f"{(ratio <= 1.2).sum()}. On average its error is {gain:.2f} times that of always "
            f"using the best single method, {single}."
        )

    @np.errstate(divide="ignore", invalid="ignore")
    def record(self, study: Study) -> None:
        """Enter the results in the scorecard, but none that names a budget which was not spent."""
        self._record_biases(study)
        self._record_dispersions(study)
        self._record_advice(study)
        if (first := self.trials[FIXED].budgets[0]) == 100:
            self._record_bands(study)
            self._record_errors(study)
        elsewhere = self._width_ratio.drop([(FIXED, first), (SCALED, first)])
        study.record("Claim", "Averaging has narrower bands than Monte Carlo", elsewhere.max())

    def _record_biases(self, study: Study) -> None:
        for name, found in self.remaining.iterrows():
            for approach in COMPARED if self.trials[name].budgets[-1] == 10_000 else ():
                why = judging.why_biased(approach, found)
                study.record(_ITEMS[name], f"Bias at 10,000, {approach}", found[approach], why=why)
        own = "Model 2, median β"
        why = (
            "The common dispersion does not suit single families. With the median of their own, "
            f"Model 2 is the less biased in {self._less_biased(own).sum()} of {len(self.others)}, "
            f"and its bias is at most {self.others[own].max():.3f}."
        )
        share = self._less_biased("Model 2").mean()
        study.record(_ITEMS[SCALED], "Model 2 is the less biased, other records", share, why=why)
        why = (
            "Finer clusters reveal a jump that no lognormal follows: one for each family, fitted "
            f"to all its analyses, misses by {self.finer['Own lognormals']:.2f}. Families whose "
            "analyses all agree add to that: with the whole pool's lognormal for those, the gap is "
            f"{self.finer['Model 2, agreeing pooled']:.2f}."
        )
        name = "Bias with four times the clusters, Model 2"
        study.record(_ITEMS[STEP], name, self.finer["Model 2"], why=why)

    def _record_dispersions(self, study: Study) -> None:
        fixed, sa, pga = (self.trials[name].dispersion for name in _VARIED)
        study.record(_ITEMS[BY_SA], "Dispersion of the optimised lognormal", sa)
        study.record(_ITEMS[BY_PGA], "Dispersion of the optimised lognormal", pga)
        study.record("Claim", "Dispersion, uncertain over fixed structure", pga / fixed)
        study.record("Claim", "Dispersion, PGA over Sa", pga / sa)

    def _record_advice(self, study: Study) -> None:
        if self.advice.empty:
            return
        for rule, found in self.advice.groupby("rule"):
            name = f"Error of the advice over the least, {rule}"
            why = judging.why_not_best(found, self.summary)
            study.record("Table 1", name, found["ratio"].mean(), why=why)
        single, gain = judging.best_single(self.advice)
        name = "Error of the advice over that of the best single method"
        why = f"The best single method is {single}; see the rows above."
        study.record("Table 1", name, gain, why=why)

    def _record_bands(self, study: Study) -> None:
        for item, name in (("Figure 9", FIXED), ("Figure 12", SCALED)):
            few = self.trials[name].few
            plain, wilson = self.coverage.loc[name, ["Monte Carlo", "Monte Carlo, Wilson"]]
            why = (
                "A bootstrap of five analyses a cluster is too narrow: for Monte Carlo, which has "
                f"no bias, it covers {plain:.2f} where Wilson's interval covers {wilson:.2f}."
            )
            for approach in COMPARED:
                study.record(item, f"Coverage, {approach}", few.coverage[approach], why=why)
            for a, b in permutations(COMPARED, 2):
                study.record(item, f"Band width, {a} over {b}", few.width[a] / few.width[b])
        few, many = self.trials[SCALED].few, self.trials[SCALED].many
        why = (
            f"Model 1's bias of {few.bias['Model 1']:.2f} is small beside a band "
            f"{few.width['Model 1']:.2f} wide. Once more analyses narrow the band to "
            f"{many.width['Model 1']:.2f}, its coverage is {many.coverage['Model 1']:.2f}, and "
            f"Model 2's is {many.coverage['Model 2']:.2f}."
        )
        ratio = few.coverage["Model 1"] / few.coverage["Model 2"]
        study.record("Figure 12", "Coverage, Model 1 over Model 2", ratio, why=why)

    def _record_errors(self, study: Study) -> None:
        gain = self._averaged_error / self._few("error")["Monte Carlo"]
        study.record("Claim", "Error of averaging at 100 analyses", self._averaged_error.max())
        study.record("Claim", "Error at 100 analyses, averaging over Monte Carlo", gain.max())
        covered = self.coverage.loc[_VARIED].mean()
        why = (
            "A bootstrap cannot vary analyses that all agree. Wilson's interval on the same curves "
            f"covers {covered['Model 1, Wilson']:.2f}."
        )
        name = "Coverage of averaging at 100 analyses, varied records"
        study.record("Claim", name, covered["Model 1"], why=why)
