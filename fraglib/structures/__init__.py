"""Structures: each is a function from a motion to its peak demands."""

from fraglib.structures.frame import steel_frame
from fraglib.structures.sections import ISection
from fraglib.structures.steel import Steel

__all__ = ["ISection", "Steel", "steel_frame"]
