"""A population of Rezaeian and Der Kiureghian motions, with random, correlated parameters."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from fraglib.errors import InputError, require_known, require_positive, require_whole
from fraglib.motions.motion import Motion, Motions, random_stream
from fraglib.motions.synthetic.filtered_noise import (
    LONGEST_DURATION_RATIO,
    Envelope,
    FilteredNoise,
    high_pass,
)
from fraglib.units import G

Marginal = Callable[[float], float]
"""A distribution, as the map from a standard normal variable to its own."""


def _lognormal(mean: float, deviation: float) -> Marginal:
    variance = math.log1p((deviation / mean) ** 2)
    return lambda z: mean * math.exp(math.sqrt(variance) * z - variance / 2)


def _beta(mean: float, deviation: float, low: float, high: float) -> Marginal:
    centre = (mean - low) / (high - low)
    size = centre * (1 - centre) * ((high - low) / deviation) ** 2 - 1
    a, b = centre * size, (1 - centre) * size
    return lambda z: low + (high - low) * special.betaincinv(a, b, special.ndtr(z))


def _gamma(mean: float, deviation: float) -> Marginal:
    scale = deviation**2 / mean
    return lambda z: scale * special.gammaincinv(mean / scale, special.ndtr(z))


def _two_sided_exponential(rise: float, fall: float, low: float, high: float) -> Marginal:
    left, right = -math.expm1(rise * low) / rise, -math.expm1(-fall * high) / fall

    def quantile(z: float) -> float:
        area = special.ndtr(z) * (left + right) - left
        return math.log1p(rise * area) / rise if area < 0 else -math.log1p(-fall * area) / fall

    return quantile


# Table 1 of Mai, Konakli and Sudret (2017), with the Arias intensity turned from s.g to m/s.
MARGINALS = {
    "arias": _lognormal(0.0468 * G, 0.164 * G),
    "duration": _beta(17.3, 9.31, 5, 45),
    "mid_time": _beta(12.4, 7.44, 0.5, 40),
    "frequency": _gamma(5.87, 3.11),
    "frequency_slope": _two_sided_exponential(6.77, 17.10, -2, 0.5),
    "bandwidth": _beta(0.213, 0.143, 0.02, 1),
}
# In normal space. These belong to the residuals of Rezaeian and Der Kiureghian's (2010)
# regressions, and stand in for the correlations of the parameters themselves.
CORRELATION = np.array(
    [
        [1.00, -0.36, 0.01, -0.15, 0.13, -0.01],
        [-0.36, 1.00, 0.67, -0.13, -0.16, -0.20],
        [0.01, 0.67, 1.00, -0.28, -0.20, -0.22],
        [-0.15, -0.13, -0.28, 1.00, -0.20, 0.28],
        [0.13, -0.16, -0.20, -0.20, 1.00, -0.01],
        [-0.01, -0.20, -0.22, 0.28, -0.01, 1.00],
    ]
)
_MIXING = np.linalg.cholesky(CORRELATION)
_LAST_SHARE = 0.999  # a motion ends when this much of its expected Arias intensity has arrived


def rezaeian(
    count: int,
    *,
    seed: int = 0,
    arias: float | None = None,
    duration: float | None = None,
    mid_time: float | None = None,
    frequency: float | None = None,
    frequency_slope: float | None = None,
    bandwidth: float | None = None,
    dt: float = 0.01,
    corner: float = 0.15,
) -> Motions:
    """Synthetic motions of widely varying strength, by Rezaeian and Der Kiureghian's model.

    Each is white noise, passed through a filter whose frequency drifts, and multiplied by an
    envelope in time. Six correlated parameters, `arias` to `bandwidth`, are drawn for each motion
    from the distributions in Table 1 of Mai, Konakli and Sudret (2017). Give any of them to fix
    it; the rest keep their distributions. A draw whose `duration` is 4.925 times its `mid_time` or
    more has no envelope that starts from zero, and is repeated.

    Parameters
    ----------
    count : int
        The number of motions.
    seed : int
        Fixes the random numbers. Those of motion i depend on `(seed, i)` alone.
    arias : float, optional
        The expected Arias intensity, m/s. A motion's own scatters about it.
    duration : float, optional
        The time from 5% to 95% of that intensity, s.
    mid_time : float, optional
        The time at which 45% of it has arrived, s.
    frequency : float, optional
        The filter's frequency at `mid_time`, Hz.
    frequency_slope : float, optional
        The rate at which that frequency changes, Hz/s. The frequency never falls under 0.3 Hz.
    bandwidth : float, optional
        The filter's damping ratio, between 0 and 1. A larger one passes a wider band.
    dt : float
        The time step, s.
    corner : float
        The frequency of the high-pass filter that removes drift, Hz, from 0 to under `0.5 / dt`.

    Returns
    -------
    Motions
        Lazy motions, each with its six parameters in its `info`. A motion ends when 99.9% of its
        expected Arias intensity has arrived, so their lengths differ.

    Raises
    ------
    InputError
        If a value is out of range, `duration / mid_time` is not between 0.01 and 4.925, or `count`
        or `seed` is not a whole number, zero or more.

    Examples
    --------
    >>> import fraglib as fl
    >>> motions = fl.motions.rezaeian(1000, seed=1, duration=12)
    >>> len(motions), motions[0].info["duration"]
    (1000, 12)
    >>> round(fl.motions.measure(motions[0], "pga"), 2)
    0.46
    """
    require_whole(0, seed=seed)
    require_positive(dt=dt)
    if not 0 <= corner < 0.5 / dt:
        raise InputError(f"corner must lie from 0 to under {0.5 / dt:g} Hz, not {corner!r}")
    given = (arias, duration, mid_time, frequency, frequency_slope, bandwidth)
    fixed = {name: x for name, x in zip(MARGINALS, given, strict=True) if x is not None}
    make = partial(_motion, seed, fixed, dt, corner)
    if fixed:
        make(0)  # a bad value is reported now, not in the middle of a run
    return Motions(count, make)


def rezaeian_parameters(count: int, *, seed: int = 0, **fixed: float | None) -> pd.DataFrame:
    """The six parameters of each motion of `rezaeian(count, seed=seed)`, without making it.

    Parameters
    ----------
    count : int
        The number of motions.
    seed : int
        The seed given to `rezaeian`.
    **fixed : float or None
        Any of the six parameters that were fixed in the call to `rezaeian`.

    Returns
    -------
    DataFrame
        A row for each motion, with the columns `arias` (m/s), `duration` (s), `mid_time` (s),
        `frequency` (Hz), `frequency_slope` (Hz/s) and `bandwidth`, as `rezaeian` defines them.

    Raises
    ------
    InputError
        If `count` or `seed` is not a whole number, 0 or more, or a keyword is not one of the six.
    """
    require_whole(0, count=count, seed=seed)
    for name in fixed:
        require_known("parameter", name, MARGINALS)
    given = {name: x for name, x in fixed.items() if x is not None}
    return pd.DataFrame([_draw(random_stream(seed, index), given) for index in range(count)])


def _draw(random: np.random.Generator, fixed: dict[str, float]) -> dict[str, float]:
    """Draw the parameters until duration and mid-time admit an envelope."""
    for _ in range(10_000):
        normals = zip(MARGINALS.items(), _MIXING @ random.standard_normal(6), strict=True)
        drawn = {name: float(marginal(z)) for (name, marginal), z in normals} | fixed
        if drawn["duration"] < LONGEST_DURATION_RATIO * drawn["mid_time"]:
            return drawn
    raise InputError(f"duration must be under {LONGEST_DURATION_RATIO:.3f} times mid_time")


def _motion(seed: int, fixed: dict[str, float], dt: float, corner: float, index: int) -> Motion:
    random = random_stream(seed, index)
    drawn = _draw(random, fixed)
    envelope = Envelope.matching(drawn["arias"], drawn["duration"], drawn["mid_time"])
    model = FilteredNoise(
        envelope, drawn["frequency"], drawn["frequency_slope"], drawn["bandwidth"]
    )
    impulses = random.standard_normal(math.ceil(envelope.time_at(_LAST_SHARE) / dt) + 1)
    acceleration = high_pass(model.acceleration(impulses, dt), dt, corner)
    return Motion(acceleration, dt, f"rezaeian-{seed}-{index}", info=drawn)
