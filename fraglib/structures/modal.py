"""Natural modes, and stepping in them while a structure is still linear."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from fraglib.jit import kernel


def natural_modes(stiffness: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Angular frequencies, and shapes as columns of unit modal mass: one for each lumped mass."""
    count = np.count_nonzero(mass)
    inverse_squares, shapes = linalg.eigh(np.diag(mass), stiffness)
    omega = inverse_squares[::-1][:count] ** -0.5
    return omega, shapes[:, ::-1][:, :count] * omega


class Modal(NamedTuple):
    """A linear structure in its m modes."""

    omega: np.ndarray  # (m,)
    damping: np.ndarray  # (m,): twice the damping ratio times omega
    participation: np.ndarray  # (ground components, m)
    gauges: np.ndarray  # (drifts, m)
    usage: np.ndarray  # (m,): the structure is linear while usage . |coordinates| is under 1


@kernel
def shake_modes(
    modes: Modal, ground: np.ndarray, dt: float, drifts: np.ndarray, past: np.ndarray
) -> tuple[int, np.ndarray]:
    """Newmark's average acceleration from rest, up to the last step that is surely linear.

    Adds to `drifts`, and keeps the coordinates of step i at `past[i % len(past)]`. Returns that
    last step, and the modal velocities and accelerations then.
    """
    count, rate = modes.omega.size, 2 / dt
    compliance = 1 / (rate**2 + rate * modes.damping + modes.omega**2)
    position, trial, rates = np.zeros(count), np.zeros(count), np.zeros((2, count))
    velocity, acceleration = rates[0], rates[1]
    for step in range(1, len(ground)):
        for j in range(count):
            known = rate * position[j] + velocity[j]
            trial[j] = (rate + modes.damping[j]) * known + rate * velocity[j] + acceleration[j]
        for c in range(ground.shape[1]):
            for j in range(count):
                trial[j] -= modes.participation[c, j] * ground[step, c]
        usage = 0.0
        for j in range(count):
            trial[j] *= compliance[j]
            usage += modes.usage[j] * abs(trial[j])
        if not usage <= 1:
            return step - 1, rates
        row = step % len(past)
        for j in range(count):
            speed = rate * (trial[j] - position[j]) - velocity[j]
            acceleration[j] = rate * (speed - velocity[j]) - acceleration[j]
            position[j], velocity[j], past[row, j] = trial[j], speed, trial[j]
        for k in range(len(modes.gauges)):
            drift = 0.0
            for j in range(count):
                drift += modes.gauges[k, j] * position[j]
            drifts[step, k] += drift
    return len(ground) - 1, rates
