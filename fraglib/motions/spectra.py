"""Response spectra, exact for a ground acceleration that is linear between samples."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import InputError, require_positive
from fraglib.jit import kernel
from fraglib.motions.motion import Motion

# Looking at a cycle 32 times misses its crest by at most 1 - cos(pi/32), or 0.5%.
_LOOKS_PER_CYCLE = 32
# An oscillator far faster than the samples follows the ground, whose peaks are at the samples.
_MOST_LOOKS_PER_STEP = 32


def spectrum(motion: Motion, periods: ArrayLike, *, damping: float = 0.05) -> np.ndarray:
    """Pseudo-spectral acceleration in m/s2 at `periods` in s, in the same shape.

    The oscillator starts at rest and is followed to the end of the record, between samples too
    where its period is short. Period zero gives the peak ground acceleration.
    """
    periods = np.asarray(periods, dtype=float)
    if not np.all((periods >= 0) & np.isfinite(periods)):
        raise InputError("periods must be finite and not negative")
    if not 0 <= damping < 1:
        raise InputError(f"damping is a ratio from 0 to under 1 (5% is 0.05), not {damping!r}")
    with np.errstate(divide="ignore"):
        wanted = np.clip(_LOOKS_PER_CYCLE * motion.dt / periods, 1, _MOST_LOOKS_PER_STEP)
    looks = np.where(periods > 0, 2 ** np.ceil(np.log2(wanted)), 0).astype(int)
    result = np.full(periods.shape, np.abs(motion.acceleration).max())
    for count in np.unique(looks[looks > 0]):
        group = looks == count
        angles = 2 * np.pi / periods[group] * motion.dt / count
        result[group] = _peaks(motion.acceleration, angles, float(damping), int(count))
    return result


def sa(motion: Motion, period: float, damping: float = 0.05) -> float:
    """Pseudo-spectral acceleration, m/s2."""
    return float(spectrum(motion, period, damping=damping))


def sa_avg(motion: Motion, shortest: float, longest: float, damping: float = 0.05) -> float:
    """The geometric mean of Sa, m/s2, at ten evenly spaced periods from `shortest` to `longest`."""
    _require_band(shortest, longest)
    ordinates = spectrum(motion, np.linspace(shortest, longest, 10), damping=damping)
    return float(np.prod(ordinates ** (1 / ordinates.size)))


def asi(
    motion: Motion, shortest: float = 0.1, longest: float = 0.5, damping: float = 0.05
) -> float:
    """Acceleration spectrum intensity, m/s: the integral of Sa over the period."""
    periods = _band(shortest, longest)
    return float(np.trapezoid(spectrum(motion, periods, damping=damping), periods))


def housner(
    motion: Motion, shortest: float = 0.1, longest: float = 2.5, damping: float = 0.05
) -> float:
    """Housner's intensity, m: the integral of the pseudo-velocity over the period."""
    periods = _band(shortest, longest)
    velocity = spectrum(motion, periods, damping=damping) * periods / (2 * np.pi)
    return float(np.trapezoid(velocity, periods))


def _band(shortest: float, longest: float) -> np.ndarray:
    """Periods at most 4% apart, which resolves the peaks of a spectrum at 5% damping."""
    _require_band(shortest, longest)
    steps = math.ceil((math.log(longest) - math.log(shortest)) / 0.04)
    return np.exp(np.linspace(math.log(shortest), math.log(longest), steps + 1))


def _require_band(shortest: float, longest: float) -> None:
    require_positive(shortest=shortest, longest=longest)
    if shortest >= longest:
        raise InputError(f"the shorter period comes first, not {shortest:g} and then {longest:g}")


@kernel
def _peaks(ground: np.ndarray, angles: np.ndarray, damping: float, looks: int) -> np.ndarray:
    """Peak pseudo-accelerations of oscillators that turn through `angles` in one look.

    With time counted in radians, x'' + 2 damping x' + x = ground. The complex coordinate
    z = x' - conj(root) x then obeys z' = root z + ground, which integrates exactly.
    """
    root = complex(-damping, math.sqrt(1 - damping**2))
    turn = np.exp(root * angles)
    from_end = (turn - 1 - root * angles) / (root**2 * angles)
    from_start = (turn - 1) / root - from_end
    turn_re, turn_im = turn.real.copy(), turn.imag.copy()
    start_re, start_im = from_start.real.copy(), from_start.imag.copy()
    end_re, end_im = from_end.real.copy(), from_end.imag.copy()
    re, im, peak = np.zeros(angles.size), np.zeros(angles.size), np.zeros(angles.size)
    for step in range(ground.size - 1):
        rise = (ground[step + 1] - ground[step]) / looks
        for look in range(looks):
            start = ground[step] + look * rise
            end = start + rise
            for k in range(angles.size):
                x, y = re[k], im[k]
                re[k] = turn_re[k] * x - turn_im[k] * y + start_re[k] * start + end_re[k] * end
                im[k] = turn_im[k] * x + turn_re[k] * y + start_im[k] * start + end_im[k] * end
                peak[k] = max(peak[k], abs(im[k]))
    return peak / root.imag
