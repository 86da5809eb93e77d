"""Trials of fragility estimators on problems whose true curve is known."""

from fraglib.comparison.problems import closed_form, simulated
from fraglib.comparison.trials import compare

__all__ = ["closed_form", "compare", "simulated"]
