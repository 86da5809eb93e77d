"""Regression when some demands are known only to have passed a limit (Tobin 1958)."""

import math
from dataclasses import asdict

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fraglib.errors import FitError, require_positive
from fraglib.fragility.cloud import cloud
from fraglib.fragility.curve import Curve, announced
from fraglib.fragility.demand_models import Line
from fraglib.fragility.least_squares import line_to_lognormal
from fraglib.fragility.newton import maximise


def censored_regression(
    im: ArrayLike,
    demand: ArrayLike,
    *,
    threshold: float,
    limit: float,
    not_converged: str | None = None,
) -> Curve:
    """As `regression`, but a demand of `limit` or more, or a collapse, is "at least `limit`".

    The line and its scatter are those of maximum likelihood. `r2` is for the other runs.
    """
    require_positive(limit=limit)
    runs = cloud(im, demand, not_converged)
    flags = runs.warnings_at(threshold)
    kept = runs.demand > 0
    x, y = np.log(runs.im[kept]), np.log(np.minimum(runs.demand[kept], limit))
    beyond = runs.demand[kept] >= limit
    if np.count_nonzero(~beyond) < 3 or np.ptp(x[~beyond]) == 0 or np.ptp(y[~beyond]) == 0:
        raise FitError(f"a regression needs three different runs with demands under {limit:g}")
    (intercept, slope), sigma = censored_normal(np.column_stack([np.ones(x.size), x]), y, beyond)
    r2 = 1 - np.mean((y - intercept - slope * x)[~beyond] ** 2) / y[~beyond].var()
    line = Line(float(slope), float(intercept), sigma, float(r2))
    shape = line_to_lognormal(line, threshold)
    parameters = asdict(shape) | asdict(line) | {"runs": x.size, "censored": int(beyond.sum())}
    return announced(Curve("regression", shape, runs.im_range, threshold, parameters, flags))


def censored_normal(
    design: np.ndarray, y: np.ndarray, beyond: np.ndarray
) -> tuple[np.ndarray, float]:
    """The likeliest c and sigma in y = design @ c + sigma Z, where y is a lower bound if `beyond`.

    In c / sigma and 1 / sigma the log-likelihood is concave (Olsen 1978).
    """
    guess = np.linalg.lstsq(design, y)[0]
    scatter = float(np.std(y - design @ guess))
    if scatter < 1e-10:
        raise FitError("the values have no scatter")
    rows = np.column_stack([design, (design @ guess - y) / scatter])
    exact, bounded = rows[~beyond], rows[beyond]
    squares, count = exact.T @ exact, len(exact)

    def objective(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        z, precision = bounded @ point, point[-1]
        log_p = special.log_ndtr(z)
        mills = np.exp(-(z**2) / 2 - log_p) / math.sqrt(2 * math.pi)
        gradient = mills @ bounded - squares @ point
        information = squares + (bounded.T * (mills * (mills + z))) @ bounded
        gradient[-1] += count / precision
        information[-1, -1] += count / precision**2
        value = count * np.log(precision) - point @ squares @ point / 2 + log_p.sum()
        return value, gradient, information

    best = maximise(objective, np.append(np.zeros(guess.size), 1.0))
    sigma = scatter / best[-1]
    return guess + sigma * best[:-1], float(sigma)
