"""The steel frame, kept elastic."""

import math
from typing import Any

from fraglib.structures.frame import Frame
from fraglib.structures.steel import Steel


def linear_frame(**changes: Any) -> Frame:
    """The elastic frame of Sudret and Mai (2013), with any option of `steel_frame` changed.

    The paper gives the geometry and the modulus. The sections are those of `steel_frame`. The
    mass (for a first period of 0.42 s) and the damping are calibrated to the paper's drift for a
    unit of PGA, and the beams carry the weight of that mass. It never yields or collapses.
    """
    defaults: dict[str, Any] = {
        "steel": Steel(modulus=205e9, strength=math.inf),
        "mass": 822.0,
        "load": 8060.0,
        "damping": 0.05,
        "collapse_drift": math.inf,
    }
    return Frame(**(defaults | changes))
