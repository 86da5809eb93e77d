"""What notebook 12 needs, beyond the exported names."""

from fraglib.papers.parameters import check_parameters
from fraglib.papers.sweep_study import figures
from fraglib.papers.sweep_study.inputs import OPENING, finished

__all__ = ["OPENING", "check_parameters", "figures", "finished"]
