"""Sharing motions among the variants of a structure, so that each meets every intensity."""

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import InputError, require_whole


def assign_by_rank(intensity: ArrayLike, models: int, *, seed: int = 0) -> np.ndarray:
    """The model, counted from zero, that each motion goes to.

    The motions are ranked by `intensity` and cut into groups of `models`. Within a group each
    model gets one, at random. The strongest group is the short one, if any is.
    """
    require_whole(1, models=models)
    require_whole(0, seed=seed)
    intensity = np.asarray(intensity, dtype=float)
    if intensity.ndim != 1 or not np.isfinite(intensity).all():
        raise InputError("intensity must be one finite number for each motion")
    groups = np.tile(np.arange(models), (-(-intensity.size // models), 1))
    dealt = np.random.default_rng(seed).permuted(groups, axis=1).ravel()
    return dealt[intensity.argsort(kind="stable").argsort()]
