"""Curves that the counts of failures leave plausible, if a lognormal may bend.

A lognormal is a straight line on probit paper. Here sine waves with random amplitudes are added to
that line, and the curves are drawn from the posterior, in Laplace's normal approximation. The
bends that the counts cannot rule out stay in the draws, and so stand for an estimator's bias.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from fraglib.errors import FitError
from fraglib.fragility.interpolated import Interpolated
from fraglib.fragility.nonparametric.stripes import compacted, pooled
from fraglib.fragility.probit import maximise

_WAVES = np.arange(1, 17)
_KNOTS, _BINS = 49, 80
_EVEN, _TAIL = 2.5, 3.0  # dispersions: of even bins, and of bins beyond the bends
_FAR = 40.0  # dispersions, for which a curve goes on straight beyond its bends
# These were chosen on the design problems of `benchmarks.bands`, and on no others.
_DECAY = 1.5  # a wave's amplitude falls as this power of its frequency
_SIZES = 0.45, 0.9, 1.8, 3.6  # the amplitudes of the first wave that are tried, in probits
_REACH = 1.5  # dispersions either side of the median, over which a curve can always bend
_STEEPEST = 3.0  # the prior deviation of the slope, in units of a first guess at it


class Guess(NamedTuple):
    """A rough lognormal, by the logarithm of its median and its dispersion."""

    centre: float
    scale: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return (x - self.centre) / self.scale


def first_guess(im: np.ndarray, failures: np.ndarray, trials: np.ndarray) -> Guess:
    """The likeliest lognormal, with a slope that stays finite if the outcomes are separated."""
    if not 0 < failures.sum() < trials.sum() or np.ptp(im) == 0:
        raise FitError("a band needs failures and survivals, at two intensities or more")
    im, failures, trials = compacted(im, failures, trials)
    x = np.log(im)
    centre, spread = x.mean(), x.std()
    design = np.array([np.ones(x.size), 10 * (x - centre) / spread])
    height, slope = _likeliest(design, failures, trials, np.zeros(2))
    scale = spread / max(10 * slope, 0.25)
    return Guess(float(np.clip(centre - height * scale, x.min(), x.max())), float(scale))


def bent_lines(
    im: np.ndarray,
    failures: np.ndarray,
    trials: np.ndarray,
    guess: Guess,
    draws: int,
    level: float,
    random: np.random.Generator,
) -> list[Interpolated]:
    """Rising curves from the posterior, for a band of this `level`. Counts need not be whole."""
    u = guess(np.log(im))
    low = min(u[failures > 0].min(), -_REACH)
    high = max(u[failures < trials].max(), _REACH)
    bins = np.arcsinh(np.clip(u, low - _TAIL, high + _TAIL) / _EVEN)
    bins = ((bins - bins.min()) * (_BINS / (np.ptp(bins) or 1))).astype(int)
    im, failures, trials = pooled(im, failures, trials, bins)
    u, knots = guess(np.log(im)), np.r_[low - _FAR, np.linspace(low, high, _KNOTS), high + _FAR]

    def terms(at: np.ndarray) -> np.ndarray:
        phase = np.pi * np.clip((at - low) / (high - low), 0, 1)
        return np.vstack([np.ones(at.size), at, np.sin(np.outer(_WAVES, phase))])

    design = terms(u)
    fits, mode = [], np.zeros(len(design))
    for size in _SIZES:
        fits.append(fit := _posterior(design, failures, trials, size, mode))
        mode = fit.mode
    shares = special.softmax([fit.evidence for fit in fits])
    chosen = np.searchsorted(shares.cumsum(), (np.arange(draws) + 0.5) / draws)
    noise = _balanced(draws, len(design), random)
    lines = np.vstack([_drawn(fit, design, noise[chosen == k]) for k, fit in enumerate(fits)])
    probits = lines @ terms(knots)
    probits[:, 1:-1] = _rising(probits[:, 1:-1], (1 - level) / 8)
    rise = _FAR * np.maximum(lines[:, 1], 0.05)
    probits[:, 0], probits[:, -1] = probits[:, 1] - rise, probits[:, -2] + rise
    x = guess.centre + guess.scale * knots
    return [Interpolated(x, row, "probit") for row in probits]


def sensitivity(probits: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The probability, the score of a unit excess of failures, and the information of a run."""
    z = np.clip(probits, -8, 8)
    chance, density = special.ndtr(z), np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    score = density / (chance * (1 - chance))
    return chance, score, score * density


class _Posterior(NamedTuple):
    """The coefficients' `mode`, a `root` of their covariance, and each bin's `information`."""

    mode: np.ndarray
    root: np.ndarray
    information: np.ndarray
    evidence: float


def _likeliest(
    design: np.ndarray, failures: np.ndarray, trials: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """The mode, if every coefficient but the first is standard normal beforehand."""
    counts = np.r_[failures, trials - failures]
    signed = np.ascontiguousarray(np.hstack([design, -design])[:, counts > 0])
    mode = maximise(signed, counts[counts > 0], start, False, 1.0, 1e-2)
    if np.isnan(mode).any():
        raise FitError("the likelihood has no maximum for these data")
    return mode


def _posterior(
    design: np.ndarray, failures: np.ndarray, trials: np.ndarray, size: float, start: np.ndarray
) -> _Posterior:
    prior = np.r_[1.0, _STEEPEST, size / _WAVES**_DECAY]
    scaled = prior[:, None] * design
    mode = _likeliest(scaled, failures, trials, start / prior)
    z = mode @ scaled
    information = trials * sensitivity(z)[2]
    precision = (scaled * information) @ scaled.T + np.diag(np.r_[1e-6, np.ones(mode.size - 1)])
    factor = np.linalg.cholesky(precision)
    fit = failures @ special.log_ndtr(z) + (trials - failures) @ special.log_ndtr(-z)
    evidence = fit - mode[1:] @ mode[1:] / 2 - np.log(factor.diagonal()).sum()
    return _Posterior(prior * mode, np.linalg.inv(factor) * prior, information, evidence)


def _drawn(fit: _Posterior, design: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Coefficients. The slope that the counts see is made lognormal, and so is never negative."""
    moves = noise @ fit.root
    middle = np.average(design[1], weights=fit.information)
    lever = fit.information * (design[1] - middle)
    seen = design @ lever / max(lever @ design[1], 1e-12)
    slope = max(fit.mode @ seen, 0.5)
    change = moves @ seen
    extra = slope * np.expm1(np.clip(change / slope, -3, 3)) - change
    moves[:, 0] -= extra * middle
    moves[:, 1] += extra
    return fit.mode + moves


def _rising(probits: np.ndarray, rare: float) -> np.ndarray:
    """The high curves with their dips filled, and the low ones with their humps cut off.

    Sorting would do too, but it tilts every draw on a plateau, so that the band misses its ends.
    A hump where there are no runs must not lift a curve where there are many, so none may pass what
    all but a `rare` share of the curves stay under further on. The same goes for dips.
    """
    least, most = np.quantile(probits, [rare, 1 - rare], axis=0)
    floor, ceiling = np.maximum.accumulate(least), np.minimum.accumulate(most[::-1])[::-1]
    probits = np.clip(probits, np.minimum(floor, ceiling), np.maximum(floor, ceiling))
    mean = probits.mean(axis=0)
    high = (probits - mean) @ np.exp(-(mean**2) / 2) > 0
    filled = np.maximum.accumulate(probits, axis=1)
    return np.where(high[:, None], filled, np.minimum.accumulate(probits[:, ::-1], axis=1)[:, ::-1])


def _balanced(draws: int, size: int, random: np.random.Generator) -> np.ndarray:
    """Standard normal rows, of which each column holds the same evenly spread quantiles."""
    quantiles = special.ndtri((np.arange(draws) + 0.5) / draws)
    return random.permuted(np.tile(quantiles[:, None], size), axis=0)
