"""How often the 95% intervals on the median, the dispersion and the annual rate hold the truth."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import special

from fraglib import FitError, FragilityWarning, fragility

X = np.linspace(-4, 6, 400)  # ln(im)
PROBITS = {"lognormal": X / 0.35, "bent": np.where(X < 0, X / 0.25, X / 0.6)}
CASES = [("lognormal", 20, 0.0), ("lognormal", 20, -0.8), ("lognormal", 200, -0.8)]
CASES += [("bent", 200, 0.0), ("bent", 1000, -0.8)]
TRIALS = 300


def numbers(probability: np.ndarray) -> list[float]:
    """The log-median, the dispersion, and the rate on a power law of slope 2.5."""
    low, median, high = np.interp(special.ndtr([-1, 0, 1]), probability, X)
    return [median, (high - low) / 2, probability @ np.exp(-2.5 * X)]


def held(band: fragility.Band, truth: list[float]) -> np.ndarray:
    drawn = [numbers(curve.shape(np.exp(X))) for curve in band.replicates]
    low, high = np.quantile(drawn, band.tails, axis=0)
    return (low <= truth) & (truth <= high)


def trial(shape: str, runs: int, centre: float, note: Callable[[str, np.ndarray], None]) -> None:
    im = random.lognormal(centre, 0.8, runs)
    demand = im / np.exp(np.interp(random.normal(size=runs), PROBITS[shape], X))
    truth, kind = numbers(special.ndtr(PROBITS[shape])), ""
    try:
        curve = fragility.mle(im, demand, threshold=1)
    except FitError:
        curve, kind = fragility.bayes(im, demand, threshold=1), ", no likeliest curve"
    if runs <= 20:
        bayesian = curve if kind else fragility.bayes(im, demand, threshold=1)
        note(f"credible{kind}", held(fragility.credible_band(bayesian), truth))
    if 0 < np.sum(demand >= 1) < runs:
        note(f"robust{kind}", held(fragility.robust_band(curve, im, demand, threshold=1), truth))
        band = fragility.robust_band_counts(curve, im, demand >= 1)
        note(f"robust, outcomes alone{kind}", held(band, truth))


if __name__ == "__main__":
    warnings.simplefilter("ignore", FragilityWarning)
    random = np.random.default_rng(0)
    for case in CASES:
        found: dict[str, list[np.ndarray]] = {}
        for _ in range(TRIALS):
            trial(*case, lambda name, row, found=found: found.setdefault(name, []).append(row))
        for name, rows in sorted(found.items()):
            shares = " ".join(f"{share:.0%}" for share in np.mean(rows, axis=0))
            print(*case, f"{name} ({len(rows)} samples): {shares}", flush=True)
