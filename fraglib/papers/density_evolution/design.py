"""Where the analyses go: how many records and levels, and levels that hold a whole curve."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fraglib.campaign import scaled_histories
from fraglib.fragility import Curve, pdem
from fraglib.fragility.evolution.density import FragilitySurface
from fraglib.motions import Motion, recorded

_TAIL = 0.1  # levels hold a curve if it rises across them from this to 1 less this
_MOST_DOUBLINGS = 12


def far_field(runs: int) -> list[Motion]:
    """Far-field records for so many runs, at the paper's two records to every five levels.

    Every station gives one component before any gives its second. There are 44 in all.
    """
    records = recorded("farfield")
    return (records[::2] + records[1::2])[: round(math.sqrt(runs * 2 / 5))]


def whole_curve(
    surface: FragilitySurface,
    respond: Callable[[list[Motion]], Iterable[np.ndarray]],
    motions: Sequence[Motion],
    dt: float,
) -> Curve:
    """A surface's curve, solved again on as many other levels if its own miss part of the rise.

    The paper's levels follow the site's PGA, so a structure much stronger or weaker than the
    paper's fails at none of them, or at all. `respond`, `motions` and `dt` are those that
    `scaled_histories` was given for the surface.
    """
    levels, threshold = surface.levels, surface.threshold
    if surface.probability[0, -1] <= _TAIL and surface.probability[-1, -1] >= 1 - _TAIL:
        return surface.curve

    def shake(pgas: Sequence[float] | np.ndarray) -> np.ndarray:
        return scaled_histories(respond, motions, pgas, dt=dt, progress=False)

    failing = dict(zip(levels, np.mean(surface.peaks >= threshold, axis=1), strict=True))
    for _ in range(_MOST_DOUBLINGS):
        if failing[max(failing)] < 1 - _TAIL:
            level = 2 * max(failing)
        elif failing[min(failing)] > _TAIL:
            level = min(failing) / 2
        else:
            break
        failing[level] = np.mean(np.abs(shake([level])).max(axis=2) >= threshold)
    high = min((a for a, share in failing.items() if share == 1), default=max(failing))
    low = max((a for a, share in failing.items() if share == 0 and a < high), default=min(failing))
    moved = np.geomspace(low / 1.1, high * 1.1, levels.size)  # with room for the grid's blur
    return pdem(moved, shake(moved), threshold=threshold, cells=surface.cells)
