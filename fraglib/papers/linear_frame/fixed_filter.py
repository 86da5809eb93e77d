"""The motions of Sudret and Mai (2013): one envelope and filter, driven by given impulses."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import InputError, require_positive
from fraglib.motions.motion import Motion, Motions
from fraglib.motions.synthetic.filtered_noise import Envelope, FilteredNoise

DT, _SPACING = 0.02, 5
IMPULSE_TIMES = np.arange(500) * _SPACING * DT
"""When each of the 500 impulses strikes the filter, s."""


def _envelope(alpha1: float, alpha2: float, alpha3: float) -> Envelope:
    shape, rate = 2 * alpha2 - 1, 2 * alpha3
    return Envelope(alpha1**2 * math.gamma(shape) / rate**shape, shape, rate)


MODEL = FilteredNoise(
    _envelope(4.2e-4, 5.5576, 0.3192), 40.05 / math.tau, -0.5279 / math.tau, bandwidth=0.1985
)
"""The parameters of section 4.1, with the envelope read in m/s2."""


def motion_model(frequency: float, bandwidth: float, duration: float | None) -> FilteredNoise:
    """`MODEL` with another filter, whose `frequency` is in rad/s, and stretched in time.

    `duration` is the time from 5% to 95% of the Arias intensity, s; None keeps the paper's. The
    envelope keeps its height, and the filter's frequency falls by as much over the motion.
    """
    require_positive(frequency=frequency, bandwidth=bandwidth)
    if not 2 <= frequency <= 100:  # the filter stops at 0.3 Hz, and steps of DT must follow it
        raise InputError(f"frequency must lie between 2 and 100 rad/s, not {frequency!r}")
    usual, longer = MODEL.envelope, 1.0
    if duration is not None:
        require_positive(duration=duration)
        if not 5 <= duration <= 26:  # a longer motion does not end within the 50 s
            raise InputError(f"duration must lie between 5 and 26 s, not {duration!r}")
        longer = duration / (usual.time_at(0.95) - usual.time_at(0.05))
    envelope = Envelope(usual.energy * longer, usual.shape, usual.rate / longer)
    return FilteredNoise(envelope, frequency / math.tau, MODEL.frequency_slope / longer, bandwidth)


def strong_phase(model: FilteredNoise, every: int) -> np.ndarray:
    """One step in `every`, from 5 to 30 s for `MODEL`, and in proportion for a stretched one."""
    longer = MODEL.envelope.rate / model.envelope.rate
    return np.arange(round(5 * longer / DT), round(30 * longer / DT) + 1, every)


def from_impulses(
    impulses: ArrayLike, *, scale: ArrayLike = 1.0, model: FilteredNoise = MODEL
) -> Motions:
    """A motion of 50 s for each row of 500 standard normal `impulses`, made on demand.

    `scale` multiplies the acceleration: one factor, or one for each row.
    """
    try:
        rows, factors = np.asarray(impulses, dtype=float), np.asarray(scale, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"impulses and scale must hold numbers: {error}") from None
    if rows.shape[1:] != IMPULSE_TIMES.shape:
        raise InputError(f"impulses must have shape (motions, 500), not {rows.shape}")
    if factors.shape not in ((), (len(rows),)):
        raise InputError(f"scale must be one factor or {len(rows)}, not shape {factors.shape}")
    if not (np.isfinite(rows).all() and np.isfinite(factors).all()):
        raise InputError("impulses and scale must be finite")
    return Motions(len(rows), partial(_motion, model, rows, np.broadcast_to(factors, len(rows))))


@cache
def _shaker(model: FilteredNoise) -> Callable[[np.ndarray], np.ndarray]:
    return model.sampled(IMPULSE_TIMES.size, DT, spacing=_SPACING)


def _motion(model: FilteredNoise, impulses: np.ndarray, scale: np.ndarray, index: int) -> Motion:
    acceleration = _shaker(model)(scale[index] * impulses[index])
    return Motion(acceleration, DT, f"impulses-{index}")
