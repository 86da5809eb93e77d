"""Structures: each is a function from a motion to its peak demands."""

from fraglib.structures.bilinear_oscillator import bilinear, latin_factors, varied
from fraglib.structures.column import bridge_column
from fraglib.structures.concrete import Concrete
from fraglib.structures.elastic_frame import linear_frame
from fraglib.structures.frame import steel_frame
from fraglib.structures.friction import coulomb
from fraglib.structures.hysteretic import bouc_wen
from fraglib.structures.sections import CircularSection, ISection
from fraglib.structures.steel import Steel

__all__ = [
    "CircularSection",
    "Concrete",
    "ISection",
    "Steel",
    "bilinear",
    "bouc_wen",
    "bridge_column",
    "coulomb",
    "latin_factors",
    "linear_frame",
    "steel_frame",
    "varied",
]
