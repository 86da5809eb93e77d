"""What notebook 12 needs, beyond the exported names."""

from fraglib.papers.sweep_study import figures
from fraglib.papers.sweep_study.inputs import OPENING, check, finished

__all__ = ["OPENING", "check", "figures", "finished"]
