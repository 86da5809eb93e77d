"""Whole response histories of motions scaled to levels of PGA, as density evolution needs."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from fraglib.campaign.runner import cores
from fraglib.errors import InputError, require_positive
from fraglib.motions.measures import pga
from fraglib.motions.motion import Motion, Motions


def at_pga(motion: Motion, level: float) -> Motion:
    """The motion scaled to a peak acceleration of `level`, m/s2."""
    require_positive(**{"a level": level, f"the PGA of {motion.name}": (own := pga(motion))})
    return motion.scaled(level / own)


def each_at_pga(motions: Sequence[Motion], levels: np.ndarray) -> Motions:
    """Each motion scaled to its own level, lazily."""
    if len(motions) != len(levels):
        raise InputError(f"there are {len(levels)} levels for {len(motions)} motions")
    return Motions(len(motions), partial(_one_at_pga, motions, levels))


def _one_at_pga(motions: Sequence[Motion], levels: np.ndarray, index: int) -> Motion:
    return at_pga(motions[index], levels[index])


def scaled_histories(
    respond: Callable[[list[Motion]], Iterable[np.ndarray]],
    motions: Sequence[Motion],
    levels: ArrayLike,
    *,
    dt: float,
    progress: bool = True,
) -> np.ndarray:
    """An array (levels, motions, time) of responses every `dt` s, to the longest motion's end.

    `respond` is given one motion at every level, and returns a history for each, at that motion's
    own step. A history that ends early keeps its last value. Threads share the motions.
    """
    require_positive(dt=dt)
    motions, levels = list(motions), np.atleast_1d(levels)
    if not motions:
        raise InputError("there are no motions to run")
    time = np.arange(round(max(motion.time[-1] for motion in motions) / dt) + 1) * dt
    histories = np.empty((levels.size, len(motions), time.size))

    def fill(index: int) -> None:
        motion = motions[index]
        runs = respond([at_pga(motion, level) for level in levels])
        for row, run in zip(histories[:, index], runs, strict=True):
            row[:] = np.interp(time, np.arange(len(run)) * motion.dt, run)

    with ThreadPoolExecutor(cores()) as pool:
        done = pool.map(fill, range(len(motions)))
        list(tqdm(done, total=len(motions), unit="motion", disable=not progress, delay=1))
    return histories
