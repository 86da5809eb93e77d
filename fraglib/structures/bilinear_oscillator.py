"""The bilinear oscillator of Trevlopoulos, Feau and Zentner (2019), by central differences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from fraglib.errors import InputError, require_known, require_positive, require_whole
from fraglib.jit import kernel
from fraglib.motions.motion import Motion, Motions
from fraglib.structures.oscillator import Oscillation
from fraglib.structures.outcome import NOT_CONVERGED, OK, outcome

_LARGEST_TURN = 0.08  # radians in a step: 79 steps a cycle, where stability needs only pi
_MOST_PIECES = 10_000
_LEAST_FACTOR = 0.1


class _Law(NamedTuple):
    """For a unit mass: a linear spring, beside one that slips at the force `grip`, and a damper."""

    linear: float
    slipping: float
    grip: float
    viscous: float


@dataclass(frozen=True, kw_only=True)
class Bilinear:
    """A unit mass on a spring with kinematic hardening; see `bilinear`."""

    frequency: float = 5.0
    yield_displacement: float = 3.3e-3
    hardening: float = 0.2
    damping: float = 0.05

    def __post_init__(self) -> None:
        require_positive(frequency=self.frequency, yield_displacement=self.yield_displacement)
        for name, ratio in (("hardening", self.hardening), ("damping", self.damping)):
            if not 0 <= ratio <= 1:
                raise InputError(f"{name} is a ratio from 0 to 1 (5% is 0.05), not {ratio!r}")

    def response(self, motion: Motion) -> Oscillation:
        """The histories under a motion, with any properties that `varied` attached to it."""
        own = replace(self, **changes) if (changes := motion.info.get("bilinear")) else self
        omega = math.tau * own.frequency
        pieces = math.ceil(omega * motion.dt / _LARGEST_TURN)
        if pieces > _MOST_PIECES:
            raise InputError(
                f"{motion.name}: a step of {motion.dt:g} s is too long for {own.frequency:g} Hz"
            )
        slipping = (1 - own.hardening) * omega**2
        grip = slipping * own.yield_displacement
        law = _Law(own.hardening * omega**2, slipping, grip, 2 * own.damping * omega)
        return Oscillation(*_integrate(law, motion.acceleration, motion.dt, pieces))

    def __call__(self, motion: Motion) -> dict[str, Any]:
        run = self.response(motion)
        return outcome(OK if math.isfinite(run.force[-1]) else NOT_CONVERGED, displacement=run.peak)


@kernel
def _integrate(
    law: Any, ground: np.ndarray, dt: float, pieces: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """Eq. 10 in increments of displacement, with each of the ground's steps cut into `pieces`.

    Forces are carried multiplied by `gain`, as the displacement that they add in one step. That
    shortens the chain of operations which each step must wait for.
    """
    h = dt / pieces
    gain = h * h / (1 + law.viscous * h / 2)
    keep = (1 - law.viscous * h / 2) / (1 + law.viscous * h / 2)
    linear, slipping, grip = gain * law.linear, gain * law.slipping, gain * law.grip
    displacement, force = np.zeros(ground.size), np.zeros(ground.size)
    u = slider = peak = 0.0
    move = h * h * ground[0] / 2  # u(0) - u(-h), from rest
    for step in range(1, ground.size):
        load = gain * ground[step - 1]
        rise = (gain * ground[step] - load) / pieces
        for _ in range(pieces):
            move = keep * move - load - linear * u - slider
            u += move
            slider = min(max(slider + slipping * move, -grip), grip)
            peak = max(peak, abs(u))
            load += rise
        displacement[step], force[step] = u, (linear * u + slider) / gain
    return displacement, force, peak


def bilinear(**changes: float) -> Bilinear:
    """The oscillator of Trevlopoulos, Feau and Zentner (2019), with any of these changed.

    frequency: 5 Hz. yield_displacement: 0.0033 m. hardening: stiffness after yield over that
    before, 0.2. damping: the viscous ratio at the elastic frequency, 0.05.

    The demand is `displacement`, m.
    """
    _require_properties(changes)
    return Bilinear(**changes)


def _require_properties(given: Mapping[str, Any]) -> None:
    for name in given:
        require_known("property", name, [field.name for field in fields(Bilinear)])


def varied(motions: Sequence[Motion], **properties: ArrayLike) -> Motions:
    """The motions, each carrying its own value of some properties of `bilinear`.

    The values travel in `info["bilinear"]`, so they follow a motion into any subset or worker.
    """
    _require_properties(properties)
    columns = {name: np.array(values, dtype=float) for name, values in properties.items()}
    for name, values in columns.items():
        if values.shape != (len(motions),):
            raise InputError(f"{name} must hold one value for each of the {len(motions)} motions")
        for extreme in (values.min(), values.max()) if values.size else ():
            Bilinear(**{name: float(extreme)})
    return Motions(len(motions), partial(_carrying, motions, columns))


def _carrying(motions: Sequence[Motion], columns: dict[str, np.ndarray], index: int) -> Motion:
    motion = motions[index]
    own = {name: float(values[index]) for name, values in columns.items()}
    return replace(motion, info={**motion.info, "bilinear": motion.info.get("bilinear", {}) | own})


def latin_factors(count: int, properties: int, *, spread: float = 0.2, seed: int = 0) -> np.ndarray:
    """A Latin hypercube (properties, count) of normal factors with mean 1 and deviation `spread`.

    The normal is truncated at 0.1, as a frequency or a strength must stay positive.
    """
    require_whole(1, count=count, properties=properties)
    require_whole(0, seed=seed)
    require_positive(spread=spread)
    uniform = stats.qmc.LatinHypercube(properties, seed=seed).random(count).T
    return stats.truncnorm.ppf(uniform, (_LEAST_FACTOR - 1) / spread, np.inf, 1, spread)
