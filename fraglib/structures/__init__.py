"""Structures: each is a function from a motion to its peak demands."""

from fraglib.structures.bilinear_oscillator import bilinear, latin_factors, varied
from fraglib.structures.column import bridge_column
from fraglib.structures.concrete import Concrete
from fraglib.structures.elastic_frame import linear_frame
from fraglib.structures.frame import steel_frame
from fraglib.structures.friction import coulomb
from fraglib.structures.house import masonry_house
from fraglib.structures.hysteretic import bouc_wen
from fraglib.structures.masonry import Masonry
from fraglib.structures.sections import CircularSection, ISection
from fraglib.structures.steel import Steel
from fraglib.structures.walls import Wall

__all__ = [
    "CircularSection",
    "Concrete",
    "ISection",
    "Masonry",
    "Steel",
    "Wall",
    "bilinear",
    "bouc_wen",
    "bridge_column",
    "coulomb",
    "latin_factors",
    "linear_frame",
    "masonry_house",
    "steel_frame",
    "varied",
]
