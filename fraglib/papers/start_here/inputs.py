"""The opening notebook's records."""

import numpy as np

from fraglib.motions import Motion
from fraglib.motions.measures.energy import husid

_KEPT = 0.99  # of the Arias intensity
_STEP = 0.01  # s


def shortened(record: Motion) -> Motion:
    """A record without its quiet end, and with no more than about 100 samples a second."""
    build_up, stride = husid(record), max(1, round(_STEP / record.dt))
    end = np.searchsorted(build_up, _KEPT * build_up[-1]) + 1
    samples = record.acceleration[:end:stride]
    return Motion(samples, stride * record.dt, record.name, info=record.info)
