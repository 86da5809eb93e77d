"""Intensity measures by name, such as `pga`, `sa(0.61, 0.02)` and `pga/pgv`."""

import inspect
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from fraglib.errors import InputError, require_known, require_positive
from fraglib.jit import kernel
from fraglib.motions.measures import cycles, durations, energy, spectra
from fraglib.motions.motion import Motion

_ANY_MOTION = Motion(np.array([0.0, 1.0]), 0.01)


def pga(motion: Motion) -> float:
    """Peak ground acceleration, m/s2."""
    return float(np.abs(motion.acceleration).max())


def at_pga(motion: Motion, level: float) -> Motion:
    """The motion scaled to a given peak ground acceleration (PGA).

    Parameters
    ----------
    motion : Motion
        The motion to scale. Its PGA is that of its `acceleration` component.
    level : float
        The PGA wanted, m/s2.

    Returns
    -------
    Motion
        A new motion, with every component multiplied by one factor, and no `labels`.

    Raises
    ------
    InputError
        If `level` is not positive, or the motion's PGA is zero.
    """
    require_positive(**{"a level": level, f"the PGA of {motion.name}": (own := pga(motion))})
    return motion.scaled(level / own)


def pgv(motion: Motion) -> float:
    """Peak ground velocity, m/s, integrated from rest with no baseline correction."""
    return _integrated_peaks(motion.acceleration, motion.dt)[0]


def pgd(motion: Motion) -> float:
    """Peak ground displacement, m, integrated from rest with no baseline correction."""
    return _integrated_peaks(motion.acceleration, motion.dt)[1]


@kernel
def _integrated_peaks(ground: np.ndarray, dt: float) -> tuple[float, float]:
    velocity = displacement = fastest = farthest = 0.0
    for i in range(ground.size - 1):
        displacement += dt * (velocity + dt * (ground[i] / 3 + ground[i + 1] / 6))
        velocity += dt * (ground[i] + ground[i + 1]) / 2
        fastest, farthest = max(fastest, abs(velocity)), max(farthest, abs(displacement))
    return fastest, farthest


MEASURES: dict[str, Callable[..., float]] = {
    "pga": pga,
    "pgv": pgv,
    "pgd": pgd,
    "sa": spectra.sa,
    "sa_avg": spectra.sa_avg,
    "asi": spectra.asi,
    "housner": spectra.housner,
    "arias": energy.arias,
    "cav": energy.cav,
    "a95": energy.a95,
    "arms": energy.arms,
    "slope75": partial(energy.husid_slope, 0.75),
    "slope95": partial(energy.husid_slope, 0.95),
    "bracketed_abs": durations.bracketed_abs,
    "bracketed_rel": durations.bracketed_rel,
    "uniform_abs": durations.uniform_abs,
    "uniform_rel": durations.uniform_rel,
    "significant_abs": durations.significant_abs,
    "significant_rel": durations.significant_rel,
    **{f"cyclic_{name}": partial(cycles.damage, name) for name in cycles.COUNTS},
    **{f"cycles_{name}": partial(cycles.effective_number, name) for name in cycles.COUNTS},
}
FOR_PLANNING = ("pga", "pgv", "arias", "cav", *(f"sa({x:.2g})" for x in np.geomspace(0.1, 3, 16)))
"""Measures that between them predict the demand on most structures."""


def for_planning(names: Sequence[str]) -> list[str]:
    """These measures, then those of `FOR_PLANNING` that they lack."""
    given = {str(name).lower().replace(" ", "") for name in names}
    return [*dict.fromkeys(names), *(name for name in FOR_PLANNING if name not in given)]


def measure(motion: Motion, name: str) -> float:
    """One intensity measure of a motion, by its name.

    A name may take numbers by position, as in `sa(0.5, 0.02)`; those shown below with `=` may be
    left out. Periods are in s, and damping is a ratio. Letter case and spaces do not matter.

    Peaks and spectra:

    - `pga`, `pgv`, `pgd`: peak ground acceleration (m/s2), velocity (m/s) and displacement (m).
      The last two are integrated from rest, with no baseline correction.
    - `sa(period, damping=0.05)`: pseudo-spectral acceleration, m/s2; see `spectrum`.
    - `sa_avg(shortest, longest, damping=0.05)`: its geometric mean at ten evenly spaced periods.
    - `asi(shortest=0.1, longest=0.5, damping=0.05)`: its integral over the period, m/s.
    - `housner(shortest=0.1, longest=2.5, damping=0.05)`: that of the pseudo-velocity, m.

    Integrals over time:

    - `arias`: Arias intensity, pi / (2 g) times the integral of the squared acceleration, m/s.
    - `cav`: the integral of the absolute acceleration, m/s.
    - `a95`: the level at which the clipped motion keeps 95% of its Arias intensity, m/s2.
    - `arms(start=0, end=1)`: root-mean-square acceleration between two shares of it, m/s2.
    - `slope75`, `slope95`: its mean rate of growth from 5% to 75% or 95% of the total, m/s2.

    Durations, s:

    - `bracketed_abs(level=0.4903)`, `bracketed_rel(share=0.05)`: from the first to the last time
      that the acceleration passes a level (m/s2), or a share of its peak.
    - `uniform_abs(level=0.4903)`, `uniform_rel(share=0.05)`: the total time beyond those levels.
    - `significant_abs(reached=0.01, remaining=0.125)`: from an Arias intensity of `reached` until
      `remaining` is still to come, both in m/s.
    - `significant_rel(start=0.05, end=0.95)`: the time between two shares of the Arias intensity.

    Cycles, where `peaks` or `crossings` in place of `rainflow` counts half-cycles another way:

    - `cyclic_rainflow(exponent=2)`: the sum of the half-cycles' amplitudes (m/s2) to that power.
    - `cycles_rainflow(exponent=2)`: how many whole cycles of the largest amplitude give that sum.

    Parameters
    ----------
    motion : Motion
        The motion. Only its `acceleration` component is measured.
    name : str
        A measure above, or the ratio of two, such as "pga/pgv".

    Returns
    -------
    float
        The measure in SI units. A ratio is NaN if its second measure is zero.

    Raises
    ------
    InputError
        If the name is unknown or cannot be read, or its numbers are out of range.

    Examples
    --------
    >>> import fraglib as fl
    >>> motion = fl.motions.recorded("farfield")[0]
    >>> [round(fl.motions.measure(motion, name), 2) for name in ("pga", "sa(0.5)", "pga/pgv")]
    [4.08, 12.23, 6.92]
    """
    return parse_measure(name)(motion)


def parse_measure(name: str) -> Callable[[Motion], float]:
    """The function that a name stands for. Letter case and spaces do not matter.

    Two names with a slash between them give their ratio, which is NaN where the second is zero.
    """
    if not isinstance(name, str):
        raise InputError(f"a measure is named by text, such as 'pga' or 'sa(0.5)', not {name!r}")
    return _parse(name)


@lru_cache(maxsize=1024)
def _parse(name: str) -> Callable[[Motion], float]:
    term = r"\s*([^()/\s]+)\s*(?:\(([^()]*)\))?\s*"
    match = re.fullmatch(f"{term}(?:/{term})?", name.lower())
    if not match:
        raise InputError(
            f"cannot read the measure {name!r}; write it like pga, sa(0.5, 0.02) or pga/pgv"
        )
    first = _bind(name, match[1], match[2])
    return partial(_ratio, first, _bind(name, match[3], match[4])) if match[3] else first


def _bind(name: str, key: str, listed: str | None) -> Callable[[Motion], float]:
    """The measure `key` with its `listed` arguments, tried once so that bad ones fail early."""
    require_known("measure", key, MEASURES)
    signature = inspect.signature(MEASURES[key])
    keywords = list(signature.parameters)[1:]
    try:
        arguments = [float(text) for text in listed.split(",")] if listed else []
        signature.bind(None, *arguments)
    except (TypeError, ValueError):
        usage = f"{key}({', '.join(keywords)}), with numbers" if keywords else key
        raise InputError(f"cannot read the measure {name!r}; write {usage}") from None
    function = partial(MEASURES[key], **dict(zip(keywords, arguments, strict=False)))
    try:
        function(_ANY_MOTION)
    except InputError as error:
        raise InputError(f"in the measure {name!r}, {error}") from None
    return function


def _ratio(
    above: Callable[[Motion], float], below: Callable[[Motion], float], motion: Motion
) -> float:
    divisor = below(motion)
    return above(motion) / divisor if divisor else math.nan
