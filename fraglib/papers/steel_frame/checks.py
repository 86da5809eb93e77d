"""The experiments behind each difference from the paper, and the bins of its Figure 6."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from fraglib.fragility import Curve, demand_model, lognormal
from fraglib.papers.steel_frame.trials import Case
from fraglib.units import G

LEVELS = (0.5 * G, 1.5 * G)


def scaled_to_bin(
    im: ArrayLike, demand: ArrayLike, level: float, *, width: float = 0.25
) -> tuple[np.ndarray, np.ndarray]:
    """Which runs lie in the bin around `level`, and their demands scaled to it (Eq. 9)."""
    im, demand = np.asarray(im, dtype=float), np.asarray(demand, dtype=float)
    inside = np.abs(im - level) <= width * level
    return inside, demand[inside] * level / im[inside]


def log_drifts(
    runs: pd.DataFrame, measures: Iterable[str], width: float
) -> dict[tuple[str, float], np.ndarray]:
    """ln(drift) in the bins of Figure 6, for each measure and level."""
    return {
        (m, level): np.log(scaled_to_bin(runs[m], runs["drift"], level, width=width)[1])
        for m in measures
        for level in LEVELS
    }


def normality(
    studies: Sequence[pd.DataFrame], segments: Mapping[str, int], width: float
) -> pd.DataFrame:
    """The Kolmogorov-Smirnov `distance` and `p` of ln(drift) from regression's normal, by bin."""
    rows = []
    for k, table in enumerate(studies):
        runs = table[table["status"] == "ok"]
        for m, count in segments.items():
            model = demand_model(runs[m], runs["drift"], segments=count)
            for level in LEVELS:
                scaled = scaled_to_bin(runs[m], runs["drift"], level, width=width)[1]
                found = [np.nan, np.nan]
                if scaled.size:
                    found = stats.kstest(np.log(scaled / model(level)) / model.sigma(level), "norm")
                rows.append([k, m, level / G, scaled.size, *found])
    return pd.DataFrame(rows, columns=["study", "measure", "level (g)", "runs", "distance", "p"])


def two_lines(sa: ArrayLike, drift: ArrayLike) -> dict[str, float]:
    """What the paper prints of the two lines through drift against Sa."""
    model = demand_model(sa, drift, segments=2)
    low, high = model.lines
    return {
        "Break point (g)": model.break_point / G,
        "R2, first segment": low.r2,
        "R2, second segment": high.r2,
        "Dispersion, first segment": low.sigma / low.slope,
        "Dispersion, second segment": high.sigma / high.slope,
    }


def plain_mle(im: np.ndarray, failed: np.ndarray) -> Curve:
    """Maximum likelihood coded as it is written, so that the normal CDF can round to 1."""

    def loss(logs: np.ndarray) -> float:
        chance = special.ndtr((np.log(im) - logs[0]) / np.exp(logs[1]))
        with np.errstate(divide="ignore", invalid="ignore"):
            total = np.sum(failed * np.log(chance) + ~failed * np.log(1 - chance))
        return -total if np.isfinite(total) else np.inf

    best = optimize.minimize(loss, [np.log(im).mean(), 0.5], method="Nelder-Mead")
    return lognormal(*np.exp(best.x))


def rounded_likelihood(runs: pd.DataFrame, threshold: float) -> tuple[Curve | None, str]:
    """The `plain_mle` for Sa, if the runs have one, and a sentence on what it shows."""
    sa, failed = runs["Sa"].to_numpy(), runs["drift"].to_numpy() >= threshold
    if failed.all() or not failed.any():
        return None, "These runs all lie on one side of the threshold, so there is nothing to fit."
    plain, longer = plain_mle(sa, failed), plain_mle(np.append(sa, 10 * G), np.append(failed, True))
    return plain, (
        f"A likelihood that lets the normal distribution function round to 1 gives a median of "
        f"{plain.median / G:.2f} g and a dispersion of {plain.dispersion:.2f} on our runs, whose "
        f"largest Sa is {sa.max() / G:.1f} g. With one more run at 10 g, it gives "
        f"{longer.median / G:.2f} g and {longer.dispersion:.2f}. That is the likely cause, but we "
        "have not seen the paper's code."
    )


def least_spread(facts: pd.DataFrame, curves: Mapping[Case, Curve], runs: int) -> str:
    """A sentence on how well so many runs could fix the PGA median at the lowest threshold."""
    lowest = min(t for _, t, _ in curves)
    if (curve := curves.get(("PGA", lowest, "LR"))) is None:
        return "These runs give no regression curve from which to judge the least spread."
    row = facts.xs(lowest, level="threshold").groupby("measure").mean()
    in_g, best = row["in g"], curve.dispersion * np.sqrt(np.pi / 2 / runs)
    return (
        f"{runs:,} runs cannot fix the logarithm of the PGA median to better than {best:.4f}, "
        f"which is {best * curve.median / G:.4f} g. Read in g, the row's columns seem to be "
        f"exchanged: we find {in_g['PGA']:.4f} g for PGA and {in_g['Sa']:.4f} g for Sa. Read as "
        f"logarithms, an exchange does not explain our {row['as logarithms']['PGA']:.3f} for PGA."
    )
