"""Confidence intervals for a probability estimated by counting."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def wilson(
    failures: ArrayLike, trials: ArrayLike, level: float = 0.95
) -> tuple[np.ndarray, np.ndarray]:
    """Wilson's score interval. It has width where nothing failed, and is NaN with no trials."""
    z = special.ndtri((1 + level) / 2)
    k, n = np.asarray(failures, dtype=float), np.where(np.asarray(trials) > 0, trials, np.nan)
    centre = (k + z**2 / 2) / (n + z**2)
    half = z * np.sqrt(k * (n - k) / n + z**2 / 4) / (n + z**2)
    return np.clip(centre - half, 0, k / n), np.clip(centre + half, k / n, 1)
