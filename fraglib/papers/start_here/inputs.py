"""The opening notebook's parameters and records."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fraglib.errors import InputError, require_positive, require_whole
from fraglib.motions import Motion
from fraglib.motions.measures.energy import husid

_KEPT = 0.99  # of the Arias intensity
_STEP = 0.01  # s


def check(parameters: Mapping[str, Any]) -> None:
    """Refuse a bad value by the name that it has in the notebook."""
    require_whole(1, storeys=parameters["storeys"])
    require_positive(**{name: parameters[name] for name in ("threshold", "yield_strength")})
    factors = parameters["factors"]
    if len(factors) != 2 or not 0 < factors[0] <= factors[1] < np.inf:
        raise InputError(f"factors must be two positive numbers, the smaller first, not {factors}")


def shortened(record: Motion) -> Motion:
    """A record without its quiet end, and with no more than about 100 samples a second."""
    build_up, stride = husid(record), max(1, round(_STEP / record.dt))
    end = np.searchsorted(build_up, _KEPT * build_up[-1]) + 1
    samples = record.acceleration[:end:stride]
    return Motion(samples, stride * record.dt, record.name, info=record.info)
