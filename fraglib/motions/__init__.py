"""Ground motions: recorded, synthetic or read from files, and their intensity measures."""

from fraglib.motions.boore_model import boore
from fraglib.motions.components import join_components, scaled_and_rotated
from fraglib.motions.measures import measure
from fraglib.motions.motion import Motion, Motions
from fraglib.motions.p695 import recorded
from fraglib.motions.random_phases import moderate_records, random_phase
from fraglib.motions.reading import read, read_all
from fraglib.motions.rezaeian_population import rezaeian, rezaeian_parameters
from fraglib.motions.sabetta_model import sabetta_pugliese
from fraglib.motions.spectra import spectrum

__all__ = [
    "Motion",
    "Motions",
    "boore",
    "join_components",
    "measure",
    "moderate_records",
    "random_phase",
    "read",
    "read_all",
    "recorded",
    "rezaeian",
    "rezaeian_parameters",
    "sabetta_pugliese",
    "scaled_and_rotated",
    "spectrum",
]
