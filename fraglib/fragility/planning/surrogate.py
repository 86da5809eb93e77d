"""Each motion's chance of failing, learnt from the runs made, and corrected by their outcomes."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

# These were chosen on the design problems of `benchmarks.planner`, and on no others.
_WAVES = 64  # pairs of sines and cosines, which stand for a Matern process in all the measures
_LENGTH = 1.5  # that process's range, in deviations of the pool
_NEAR = 5.0  # a demand this many deviations from the threshold counts only as beyond that
_CORRECTION = 0.1  # the expected size of the correction, in probits
_MISFIT = 6.0  # how much larger it is for each unit of `_misfit`
_TRUST = 1.0  # how many runs a prior scale is worth
_CAUTION = 1.3  # widens the weights' posterior in a band, since their priors were fitted too
_PASSES = 25


class Learnt(NamedTuple):
    """A linear model's normal posterior, whose covariance is `root @ root.T`.

    `noise` is the variance of a run about the model, and `freedom` the runs that it rests on.
    `held_out` and `doubt` are the mean and variance of each run as predicted without it.
    """

    weights: np.ndarray
    root: np.ndarray
    noise: float
    freedom: float
    held_out: np.ndarray
    doubt: np.ndarray


def regress(
    design: np.ndarray,
    value: np.ndarray,
    side: np.ndarray,
    scales: np.ndarray,
    groups: np.ndarray,
    noise: float | None = None,
) -> Learnt:
    """Bayesian regression on values that are exact (`side` 0), exceeded (1) or not reached (-1).

    Each weight has a normal prior of deviation `scales`. The columns that share a number in
    `groups` have theirs multiplied by one factor, which maximises the evidence (MacKay's updates),
    as the `noise` does unless it is given. Group 0 keeps its scales. Bounds are dealt with by
    expectation propagation, whose cavities are the predictions that leave one run out.
    """
    guess = 0.1 * max(float(value.var()), 0.01)
    variance, factor = noise or 5 * guess, np.ones(groups.max() + 1)
    precision, pull = np.full(value.size, 1 / variance), value / variance
    for _ in range(_PASSES):
        prior = scales**2 * factor[groups]
        lower = linalg.cholesky((design.T * precision) @ design + np.diag(1 / prior), lower=True)
        root = linalg.lapack.dtrtri(lower, lower=True)[0].T
        weights = root @ (root.T @ (design.T @ pull))
        own = np.square(design @ root).sum(axis=1)
        kept = np.maximum(1 - own * precision, 1e-9)
        mean, spread = (design @ weights - own * pull) / kept, own / kept
        doubt = spread + variance
        z = side * (mean - value) / np.sqrt(doubt)
        mills = math.sqrt(2 / math.pi) / special.erfcx(-z / math.sqrt(2))
        slope = np.where(side, side * mills / np.sqrt(doubt), (value - mean) / doubt)
        bend = np.where(side, np.clip(mills * (mills + z), 0, 1), 1) / doubt
        step = np.where(side, 0.6, 1)  # bounds that all move at once would overshoot
        precision += step * (bend / (1 - bend * spread) - precision)
        pull += step * ((slope + mean * bend) / (1 - bend * spread) - pull)
        used = np.bincount(groups, 1 - np.square(root).sum(axis=1) / prior)
        factor = (np.bincount(groups, (weights / scales) ** 2) + _TRUST) / (used + _TRUST)
        factor[0], freedom = 1, variance * bend.sum() + _TRUST
        variance = noise or (variance**2 * slope @ slope + 0.1 * guess * _TRUST) / freedom
    return Learnt(weights, root, variance, freedom, mean, doubt)


def _bumps(x: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Smooth hills round evenly spaced centres, whose squares add up to about one."""
    return 0.75 * np.exp(-0.5 * np.square((x[:, None] - centres) / (centres[1] - centres[0])))


def _standard(x: np.ndarray) -> np.ndarray:
    return (x - x.mean(axis=0)) / np.maximum(x.std(axis=0), 1e-6)


class Features(NamedTuple):
    """The columns that ln(demand) is regressed on, for every motion, with their priors.

    The first `plain` of them depend on the intensity alone.
    """

    design: np.ndarray
    scales: np.ndarray
    groups: np.ndarray
    plain: int


def features(im: np.ndarray, measures: np.ndarray) -> Features:
    """A line and hills in ln(im), a slope for what each measure adds, and waves in them all."""
    logs = [np.log(x) if x.min() > 0 else np.arcsinh(_standard(x)) for x in measures.T if np.ptp(x)]
    x = _standard(np.column_stack([np.log(im), *logs]))
    level, count = x[:, :1], len(logs)
    news = _standard(x[:, 1:] - level * (level * x[:, 1:]).mean(axis=0))
    random = np.random.default_rng(0)  # the waves are part of the method, and not of a plan
    waves = random.normal(size=(count + 1, _WAVES)) / np.sqrt(random.chisquare(5, _WAVES) / 5)
    phase = (x @ waves / (_LENGTH * math.sqrt(count + 1))).astype(np.float32)
    hills = _bumps(level[:, 0], np.linspace(level.min(), level.max(), 8))
    design = np.hstack([level**0, level, hills, news, np.cos(phase), np.sin(phase)], dtype="f4")
    sizes = [2, 8, *[1] * count, 2 * _WAVES]
    scales = np.repeat([10, 0.1, *[0.03] * count, 0.1 / math.sqrt(_WAVES)], sizes)
    return Features(design, scales, np.repeat(np.arange(len(sizes)), sizes), 10)


class Surrogate:
    """The chance that each motion of a pool reaches one threshold, as `probit`.

    A regression predicts ln(demand). Each run is then predicted without itself, and a second
    regression learns how the real outcomes depart from those predictions, at each intensity and
    predicted chance. That one assumes nothing of the scatter, so it mends a wrong first model.
    `explained` is the share of the scatter at a given intensity that the other measures predict.
    """

    def __init__(
        self, pool: Features, runs: np.ndarray, demand: np.ndarray, threshold: float
    ) -> None:
        self.design, rows = pool.design, pool.design[runs].astype(float)
        near = 1.0
        for _ in range(2):  # the first fit finds the scatter, which says what is far
            value, side = _margins(demand, threshold, near)
            self.model = model = regress(rows, value, side, pool.scales, pool.groups)
            near = _NEAR * math.sqrt(model.doubt.mean())
        own = np.square(self.design @ model.root.astype("f4")).sum(axis=1)
        self.deviation = np.sqrt(own + model.noise)
        mean, k = self.design @ model.weights.astype("f4"), pool.plain
        self.raw, plain = mean / self.deviation, self.design[:, :k].astype(float)
        told = np.var(mean - plain @ np.linalg.lstsq(plain, mean)[0])
        self.explained = float(told / (told + model.doubt.mean()))
        checked = model.held_out / np.sqrt(model.doubt)
        fine, outcome = 4 + round(runs.size**0.5 / 2), np.where(demand >= threshold, 1, -1)
        terms = _terms(checked, rows[:, 2:k], fine)
        groups = np.repeat([1, 2, 3, 4], [2, k - 2, fine, terms.shape[1] - k - fine])
        scales = np.full(groups.size, _CORRECTION + _MISFIT * _misfit(model, value, side))
        self.correction = regress(terms, -checked, outcome, scales, groups, noise=1.0)
        self.terms = _terms(self.raw, self.design[:, 2:k], fine).astype("f4")
        unsure = np.square(self.terms @ self.correction.root.astype("f4")).sum(axis=1)
        self.probit = (self.raw + self.terms @ self.correction.weights) / np.sqrt(1 + unsure)

    def outcomes(self, draws: int, random: np.random.Generator) -> np.ndarray:
        """Whether each motion fails (motions, draws), in worlds that the runs make plausible."""
        model, correction = self.model, self.correction
        shift, bias = (
            (x.root @ random.normal(size=(x.weights.size, draws))).astype("f4")
            for x in (model, correction)
        )
        scatter = np.sqrt(model.noise * model.freedom / random.chisquare(model.freedom, draws))
        margin = random.standard_normal((self.raw.size, draws), "f4") * scatter.astype("f4")
        margin += self.design @ (_CAUTION * shift)
        margin /= self.deviation[:, None]
        margin += self.terms @ (bias + correction.weights[:, None].astype("f4"))
        return margin > -self.raw[:, None]


def _margins(demand: np.ndarray, threshold: float, near: float) -> tuple[np.ndarray, np.ndarray]:
    """ln(demand / threshold), with far demands as bounds, and the side of each bound."""
    with np.errstate(divide="ignore"):
        margin = np.log(demand / threshold)
    known = margin[np.isfinite(margin)]
    if not known.size:
        return np.zeros(margin.size), np.sign(margin)
    collapses = np.isposinf(margin).any()
    if collapses and known.max() < 0:  # collapse, and not the threshold, is what fails the runs
        margin, known = margin - known.max(), known - known.max()
    low, high = min(-near, np.quantile(known, 0.6)), max(near, np.quantile(known, 0.4))
    if collapses:  # they share a bound with the largest demands, or they would seem too small
        high = min(high, np.quantile(known[known >= 0], 0.75))
    value = np.where(np.isneginf(margin), 0, np.clip(margin, low, high))
    return value, 1 * (margin > high) - (margin < low)


def _misfit(model: Learnt, value: np.ndarray, side: np.ndarray) -> float:
    """How far the held-out errors are from normal: Kuiper's distance, less what chance gives."""
    share = special.ndtr((value - model.held_out) / np.sqrt(model.doubt))
    low, high = np.where(side < 0, 0, share), np.where(side > 0, 1, share)  # a bound is a range
    levels = np.linspace(0, 1, 101)[:, None]
    gap = np.clip((levels - low) / (high - low + 1e-9), 0, 1).mean(axis=1) - levels[:, 0]
    return math.sqrt(max(np.ptp(gap) ** 2 - 1.8 * np.mean(side == 0) / side.size, 0))


def _terms(probit: np.ndarray, hills: np.ndarray, fine: int) -> np.ndarray:
    """What the correction may depend on: the prediction, the intensity, and the two together."""
    bands, steps = (_bumps(np.clip(probit, -3, 3), np.linspace(-3, 3, n)) for n in (5, fine))
    both = (bands[:, :, None] * hills[:, None, :]).reshape(probit.size, -1)
    return np.column_stack([np.ones(probit.size), probit / 2, hills, steps, both])
