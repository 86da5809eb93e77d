"""What notebook 05 needs, beyond the exported names."""

from fraglib.papers.curve_errors import gap, rising_range
from fraglib.papers.linear_frame import figures
from fraglib.papers.linear_frame.checks import exact_sobol, memory_span, tail_agreement
from fraglib.papers.linear_frame.claims import if_measured, record_lognormals, record_peaks
from fraglib.papers.linear_frame.fixed_filter import (
    DT,
    IMPULSE_TIMES,
    from_impulses,
    motion_model,
    strong_phase,
)
from fraglib.papers.parameters import check_parameters

__all__ = [
    "DT",
    "IMPULSE_TIMES",
    "check_parameters",
    "exact_sobol",
    "figures",
    "from_impulses",
    "gap",
    "if_measured",
    "memory_span",
    "motion_model",
    "record_lognormals",
    "record_peaks",
    "rising_range",
    "strong_phase",
    "tail_agreement",
]
