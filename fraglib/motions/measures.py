"""Intensity measures by name, such as `pga` and `sa(0.61, 0.02)`."""

import inspect
import re
from collections.abc import Callable

import numpy as np

from fraglib.errors import InputError, require_known
from fraglib.motions.motion import Motion
from fraglib.motions.spectra import spectrum


def pga(motion: Motion) -> float:
    """Peak ground acceleration, m/s2."""
    return float(np.abs(motion.acceleration).max())


def sa(motion: Motion, period: float, damping: float = 0.05) -> float:
    """Pseudo-spectral acceleration, m/s2."""
    return float(spectrum(motion, period, damping=damping))


MEASURES: dict[str, Callable[..., float]] = {"pga": pga, "sa": sa}


def measure(motion: Motion, name: str) -> float:
    """The intensity measure `name` of a motion, in SI units."""
    return parse_measure(name)(motion)


def parse_measure(name: str) -> Callable[[Motion], float]:
    """The function that a name stands for. Letter case and spaces do not matter."""
    match = re.fullmatch(r"\s*([^()\s]+)\s*(?:\((.*)\))?\s*", name.lower())
    if not match:
        raise InputError(f"cannot read the measure {name!r}; write it like pga or sa(0.5, 0.02)")
    require_known("measure", match[1], MEASURES)
    function = MEASURES[match[1]]
    signature = inspect.signature(function)
    try:
        arguments = [float(text) for text in match[2].split(",")] if match[2] else []
        signature.bind(None, *arguments)
    except (TypeError, ValueError):
        expected = ", ".join(list(signature.parameters)[1:])
        usage = f"{match[1]}({expected}), with numbers" if expected else match[1]
        raise InputError(f"cannot read the measure {name!r}; write {usage}") from None
    return lambda motion: function(motion, *arguments)
