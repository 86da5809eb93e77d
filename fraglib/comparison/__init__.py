"""Trials of fragility estimators on problems whose true curve is known."""

from fraglib.comparison.problems import Problem, closed_form, simulated
from fraglib.comparison.procedure import try_procedure
from fraglib.comparison.scores import Comparison
from fraglib.comparison.trials import compare

__all__ = ["Comparison", "Problem", "closed_form", "compare", "simulated", "try_procedure"]
