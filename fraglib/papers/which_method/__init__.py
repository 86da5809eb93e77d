"""What notebook 08 needs, beyond the exported names."""

from fraglib.comparison.scores import MEASURES, reference_error
from fraglib.errors import require_positive
from fraglib.papers.linear_frame.fixed_filter import DT, from_impulses
from fraglib.papers.which_method import advice, decision, figures, history_methods

__all__ = [
    "DT",
    "MEASURES",
    "advice",
    "decision",
    "figures",
    "from_impulses",
    "history_methods",
    "reference_error",
    "require_positive",
]
