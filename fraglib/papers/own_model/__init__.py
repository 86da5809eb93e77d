"""What notebook 10 needs, beyond the exported names."""

from fraglib.papers.own_model import figures
from fraglib.papers.own_model.parameters import check_parameters

__all__ = ["check_parameters", "figures"]
