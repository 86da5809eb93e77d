"""What notebook 10 needs, beyond the exported names."""

from fraglib.papers.own_model import figures
from fraglib.papers.parameters import check_parameters

__all__ = ["check_parameters", "figures"]
