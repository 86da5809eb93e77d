"""Measures behind notebook 05's scorecard."""

import math
from collections.abc import Sequence

import numpy as np

from fraglib.fragility import Curve
from fraglib.motions.synthetic.filtered_noise import FilteredNoise
from fraglib.papers.linear_frame.fixed_filter import IMPULSE_TIMES, MODEL, from_impulses
from fraglib.structures.fibre.frame import Frame


def exact_sobol(frame: Frame, steps: np.ndarray, model: FilteredNoise = MODEL) -> np.ndarray:
    """A linear frame's Sobol' indices (steps, storeys, impulses), from one impulse at a time."""
    units = np.eye(IMPULSE_TIMES.size + 1, IMPULSE_TIMES.size)  # the last row is gravity alone
    motions = from_impulses(units, model=model)
    drifts = np.stack([frame.response(motion).drifts[steps] for motion in motions], axis=-1)
    variances = (drifts[..., :-1] - drifts[..., -1:]) ** 2
    return variances / variances.sum(axis=-1, keepdims=True)


def memory_span(sobol: np.ndarray, seconds: np.ndarray, share: float) -> float:
    """How far back, s, one must look for this share of the variance, at worst.

    `sobol` has the shape (seconds, storeys, impulses).
    """
    age = (seconds[:, None, None] - IMPULSE_TIMES).round(6)
    share_since = np.cumsum(sobol[..., ::-1], axis=-1)[..., ::-1]
    return float(np.where(share_since >= share, age, np.inf).min(axis=-1).max())


def tail_agreement(curves: Sequence[Curve], references: Sequence[Curve]) -> float:
    """The share of PGAs with a reference of 1% to 10% where its curve is within a factor of two."""
    ratios: list[float] = []
    for curve, reference in zip(curves, references, strict=True):
        grid = np.geomspace(*reference.im_range, 1000)
        at = grid[np.abs(reference(grid) - 0.055) <= 0.045]
        ratios.extend(curve(at) / reference(at))
    return float(np.mean([0.5 <= ratio <= 2 for ratio in ratios])) if ratios else math.nan
