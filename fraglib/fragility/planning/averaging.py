"""A smooth curve through the chances of a pool's motions, along one measure."""

import numpy as np
from scipy import sparse, special

from fraglib.fragility.interpolated import Interpolated
from fraglib.fragility.probit import maximise

_BINS, _KNOTS, _SHAPES = 120, 61, 18
_STEEPEST = 20.0  # the prior deviation of the slope, in probits for a unit of ln(im)
_DEPARTURES = (0.15, 0.3, 0.6, 1.2, 2.4)  # sizes of departure from a lognormal, in probits
_BEYOND = 3.0  # how far the curve is carried past the pool, as a multiple of its range in ln(im)


class Smoother:
    """Probit regression on a line in ln(im) and a Matern process, sized by the evidence.

    `bins @ x` adds up any quantity of the motions in narrow bins of intensity. `probits` is the
    curve through `chances`, in the form that `shape` takes.
    """

    def __init__(self, im: np.ndarray, chances: np.ndarray) -> None:
        x, motions = np.log(im), np.arange(im.size)
        place = np.unique(((x - x.min()) / np.ptp(x) * _BINS).round(), return_inverse=True)[1]
        self.bins = sparse.csr_array((np.ones(im.size, "f4"), (place, motions)))
        trials, failures = np.bincount(place), np.bincount(place, chances)
        self.knots = np.linspace(x.min(), x.max(), _KNOTS)
        apart = np.abs(self.knots - self.knots[:, None]) * 6 / np.ptp(x)
        sizes, shapes = np.linalg.eigh((1 + apart) * np.exp(-apart))
        shapes = (shapes * np.sqrt(np.abs(sizes)) * np.sign(shapes[0]))[:, -_SHAPES:]
        line = np.column_stack([np.ones(_KNOTS), (self.knots - x.mean()) * _STEEPEST])
        centres, trial = np.bincount(place, x) / trials, []
        for departure in _DEPARTURES:
            basis = np.hstack([line, departure * shapes])
            design = np.array([np.interp(centres, self.knots, one) for one in basis.T])
            self.signed, self.start = np.hstack([design, -design]), np.zeros(len(design))
            found = self._fitted(failures, trials)
            z = found @ design
            information = trials * np.exp(-(z**2) - special.log_ndtr(z) - special.log_ndtr(-z))
            hessian = (design * information) @ design.T / (2 * np.pi) + np.eye(len(design))
            fit = failures @ special.log_ndtr(z) + (trials - failures) @ special.log_ndtr(-z)
            evidence = fit - (found[1:] @ found[1:] + np.linalg.slogdet(hessian)[1]) / 2
            trial.append((np.nan_to_num(evidence, nan=-np.inf), basis, self.signed, found, hessian))
        _, self.basis, self.signed, self.start, self.hessian = max(trial, key=lambda x: x[0])
        self.probits = _carried(self.basis @ self.start)

    def _fitted(self, failures: np.ndarray, trials: np.ndarray) -> np.ndarray:
        # A trace of each outcome keeps the fit finite where the motions all agree.
        counts = np.concatenate([failures, np.maximum(trials - failures, 0)]) + 1e-7
        found = maximise(self.signed, counts, self.start, False, 1.0, 1e-2)
        return found if np.isfinite(found).all() else self.start

    def replicates(
        self, failed: np.ndarray, weights: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """The probits for each column of outcomes and weights, with the error of smoothing too."""
        failures, trials = ((self.bins @ x).T.astype(float) for x in (failed * weights, weights))
        found = np.array([*map(self._fitted, failures, trials)])
        hidden = random.normal(size=found.shape) * (np.arange(self.start.size) > 1)
        return _carried(self.basis @ (found.T + np.linalg.solve(self.hessian, hidden.T))).T

    def shape(self, probits: np.ndarray) -> Interpolated:
        """The curve through these probits."""
        x, reach = self.knots, _BEYOND * np.ptp(self.knots)
        return Interpolated(np.r_[x[0] - reach, x, x[-1] + reach], probits, "probit")


def _carried(probits: np.ndarray) -> np.ndarray:
    """With a point far past each end of the pool, where a curve goes on at its mean slope."""
    rise = _BEYOND * np.maximum(probits[-1] - probits[0], 0)
    return np.concatenate([[probits[0] - rise], probits, [probits[-1] + rise]])
