"""Newton's method for a concave log-likelihood."""

from collections.abc import Callable

import numpy as np

from fraglib.errors import FitError

Objective = Callable[[np.ndarray], tuple[float, np.ndarray, np.ndarray]]
"""Gives a log-likelihood, its gradient, and minus its Hessian; NaN for impossible parameters."""


def maximise(objective: Objective, start: np.ndarray) -> np.ndarray:
    """The parameters at the maximum. Steps are halved until they go uphill."""
    point = start
    with np.errstate(all="ignore"):
        value, gradient, information = objective(point)
        for _ in range(100):
            try:
                step = np.linalg.solve(information, gradient)
            except np.linalg.LinAlgError:
                break
            if np.abs(step).max() < 1e-7 * (1 + np.abs(point).max()):
                return point + step
            floor = value - 1e-12 * abs(value)
            for _ in range(40):
                value, gradient, information = objective(point + step)
                if value >= floor:
                    break
                step /= 2
            else:
                break
            point = point + step
    raise FitError("the likelihood has no maximum for these data")
