"""The response spectra of many accelerograms of one length and step, side by side.

`spectrum` runs one motion's periods together, and those split into small groups by their steps.
Running the motions together instead fills the vector lanes, for the same result.
"""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from fraglib.jit import kernel
from fraglib.motions.spectra import _LOOKS_PER_CYCLE, _MOST_LOOKS_PER_STEP

_LANES = 32


def ensemble_spectra(
    grounds: Iterable[np.ndarray], dt: float, periods: np.ndarray, damping: float = 0.05
) -> np.ndarray:
    """Pseudo-accelerations (motions, periods) at positive periods, in the units of `grounds`."""
    wanted = np.clip(_LOOKS_PER_CYCLE * dt / periods, 1, _MOST_LOOKS_PER_STEP)
    looks = (2 ** np.ceil(np.log2(wanted))).astype(int)
    angles = math.tau / periods * dt / looks
    root = complex(-damping, math.sqrt(1 - damping**2))  # the recurrence of `spectra._peaks`
    turn = np.exp(root * angles)
    from_end = (turn - 1 - root * angles) / (root**2 * angles)
    steps = np.column_stack([turn, (turn - 1) / root - from_end, from_end])
    blocks, remaining = [], iter(grounds)
    while rows := list(islice(remaining, _LANES)):
        blocks.append(_peaks(np.array(rows).T.copy(), steps, looks).T)
    return np.concatenate(blocks) / root.imag


@kernel
def _peaks(ground: np.ndarray, steps: np.ndarray, looks: np.ndarray) -> np.ndarray:
    """Motions are columns. `steps` multiply the state, and the ground at a look's two ends."""
    lanes = ground.shape[1]
    peaks = np.zeros((looks.size, lanes))
    for period in range(looks.size):
        re, im, peak = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
        turn, start, end = steps[period]
        after = (np.arange(looks[period]) * (start + end) + end) / looks[period]
        before = start + end - after
        for step in range(ground.shape[0] - 1):
            for look in range(after.size):
                a, b = before[look], after[look]
                for k in range(lanes):
                    x, y, g, h = re[k], im[k], ground[step, k], ground[step + 1, k]
                    re[k] = a.real * g + b.real * h + turn.real * x - turn.imag * y
                    im[k] = y = a.imag * g + b.imag * h + turn.imag * x + turn.real * y
                    peak[k] = max(peak[k], abs(y))
        peaks[period] = peak
    return peaks
