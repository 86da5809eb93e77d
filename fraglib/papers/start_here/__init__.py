"""What notebook 00 needs, beyond the exported names."""

from fraglib.papers.curve_errors import gap
from fraglib.papers.parameters import check_parameters
from fraglib.papers.start_here import figures
from fraglib.papers.start_here.inputs import shortened
from fraglib.papers.start_here.listing import findings_in_full, verdict_counts
from fraglib.papers.start_here.small_samples import lognormal
from fraglib.studies.collection import ROOT

__all__ = [
    "ROOT",
    "check_parameters",
    "figures",
    "findings_in_full",
    "gap",
    "lognormal",
    "shortened",
    "verdict_counts",
]
