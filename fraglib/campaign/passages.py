"""Several oscillators as one structure, so that a Monte Carlo run makes each motion once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fraglib.motions.motion import Motion
from fraglib.structures.oscillator import Oscillator


@dataclass(frozen=True)
class Passages:
    """Demands `<name> peak` (m), and `<name> time` (s) to reach `threshold`, or infinity."""

    oscillators: Mapping[str, Oscillator]
    threshold: float

    def batch(self, motions: Sequence[Motion]) -> list[dict[str, float]]:
        rows: list[dict[str, float]] = [{} for _ in motions]
        for name, oscillator in self.oscillators.items():
            for row, motion, x in zip(
                rows, motions, oscillator.displacements(motions), strict=True
            ):
                size = np.abs(x)
                peak = row[f"{name} peak"] = size.max()
                first = np.argmax(size >= self.threshold)
                row[f"{name} time"] = np.inf if peak < self.threshold else first * motion.dt
        return rows

    def __call__(self, motion: Motion) -> dict[str, float]:
        return self.batch([motion])[0]
