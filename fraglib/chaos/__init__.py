"""Sparse polynomial chaos: cheap stand-ins for any model of independent random inputs."""

from fraglib.chaos.expansion import Expansion
from fraglib.chaos.fitting import fit

__all__ = ["Expansion", "fit"]
