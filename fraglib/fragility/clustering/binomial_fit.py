"""The binomial lognormal fit at centroids (Trevlopoulos, Feau and Zentner 2019, Eqs. 12 to 16).

This is the likelihood of `mle_counts`, compiled for hundreds of resamples of a few clusters, and
with a rule for the separated counts that five runs a cluster often give.
"""

import math
from typing import NamedTuple

import numpy as np

from fraglib.jit import kernel


class Fits(NamedTuple):
    """For each sample: ln(median) and the dispersion, both NaN if no rising curve fits."""

    log_median: np.ndarray
    dispersion: np.ndarray
    separated: np.ndarray


def fit_lognormals(centroids: np.ndarray, failures: np.ndarray, trials: np.ndarray) -> Fits:
    """Fit each row of counts (samples, clusters).

    Where no failure lies under a survival, the likeliest curve is a step. The nearest cluster
    under the first failure is then given half a failure, and the nearest over the last survival
    half a survival.
    """
    return Fits(*_fit_rows(np.log(centroids), 1.0 * failures, 1.0 * (trials - failures)))


@kernel
def _fit_rows(
    x: np.ndarray, failures: np.ndarray, survivals: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows = failures.shape[0]
    log_median, dispersion = np.full(rows, np.nan), np.full(rows, np.nan)
    separated = np.zeros(rows, np.bool_)
    for row in range(rows):
        failed, survived = failures[row], survivals[row]
        first_failure = first_survival = x.size
        last_failure = last_survival = under = over = -1
        for k in range(x.size):
            if failed[k] > 0:
                first_failure, last_failure = min(first_failure, k), k
            if survived[k] > 0:
                first_survival, last_survival, over = min(first_survival, k), k, -1
                under = k if k < first_failure else under
            elif failed[k] > 0 and over < 0:
                over = k
        if last_failure <= first_survival:  # one outcome only, one cluster only, or falling
            continue
        if last_survival <= first_failure:
            separated[row] = True
            if under >= 0:
                failed[under] += 0.5
            if over >= 0:
                survived[over] += 0.5
        log_median[row], dispersion[row] = _newton(x, failed, survived)
    return log_median, dispersion, separated


@kernel
def _newton(x: np.ndarray, failed: np.ndarray, survived: np.ndarray) -> tuple[float, float]:
    """Newton's method for a and b in Phi(a + b (x - centre)), from a level curve."""
    centre, a, b = x.mean(), 0.0, 0.0
    for _ in range(100):
        g0 = g1 = h00 = h01 = h11 = 0.0
        for k in range(x.size):
            t = x[k] - centre
            for sign, runs in ((1.0, failed[k]), (-1.0, survived[k])):
                z = sign * (a + b * t)
                if runs == 0 or z > 9:
                    continue
                if z > -30:
                    mills = math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(-z / 2**0.5)
                else:
                    mills = -z - 1 / z + 2 / z**3
                slope, bend = sign * runs * mills, runs * mills * (mills + z)
                g0, g1 = g0 + slope, g1 + slope * t
                h00, h01, h11 = h00 + bend, h01 + bend * t, h11 + bend * t * t
        determinant = h00 * h11 - h01 * h01
        da, db = (h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant
        a, b = a + da, b + db
        if abs(da) + abs(db) < 1e-7 * (1 + abs(a) + abs(b)):
            if b > max(abs(a) / 100, 1e-9):  # otherwise it is level, or falls
                return centre - a / b, 1 / b
            break
    return math.nan, math.nan
