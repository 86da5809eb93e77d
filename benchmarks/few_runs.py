"""How often the Bayesian lognormal's 95% intervals hold the truth, when the runs are few."""

import warnings

import numpy as np
from scipy import special

import fraglib as fl


def trial(runs: int, centre: float, random: np.random.Generator) -> list[bool]:
    """Whether `mle` refuses a sample, and which intervals hold a median of 1 and a beta of 0.35."""
    im = random.lognormal(centre, 0.8, runs)
    failed = im * random.lognormal(0, 0.35, runs) >= 1
    band = fl.fragility.credible_band(curve := fl.fragility.bayes_counts(im, failed))
    medians, dispersions = np.array([(x.median, x.dispersion) for x in band.replicates]).T
    drawn = medians, dispersions, special.ndtr(np.log(0.64 / medians) / dispersions)
    low, high = np.quantile(drawn, band.tails, axis=1)
    truth = 1, 0.35, special.ndtr(np.log(0.64) / 0.35)
    refused = any("default prior" in flag for flag in curve.warnings)
    return [refused, *((low <= truth) & (truth <= high))]


if __name__ == "__main__":
    warnings.simplefilter("ignore", fl.FragilityWarning)
    generator = np.random.default_rng(0)
    print("runs, typical intensity; shares: no likeliest curve, median, dispersion, 10% point held")
    for size, middle in ((10, 0.0), (20, 0.0), (20, -0.8), (50, -0.8)):
        shares = np.mean([trial(size, middle, generator) for _ in range(500)], axis=0)
        print(size, f"{np.exp(middle):.2f}", *(f"{share:.0%}" for share in shares))
