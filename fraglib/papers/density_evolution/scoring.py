"""The paper's Monte Carlo reference, and how far density evolution is from it."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fraglib.fragility import Curve, bmcs
from fraglib.fragility.evolution.density import FragilitySurface
from fraglib.papers.curve_errors import gap
from fraglib.papers.density_evolution.first_passage import Envelopes, counted_curve, likeliest

_HALF_BIN, _FEWEST_RUNS = 0.15, 30
_BUDGET = (
    "PDEM, from the count of its own set (the grid's error)",
    "The count of one set",
    "PDEM",
    "MLE",
    "Monte Carlo",
    "Monte Carlo, expected from the runs in its bins",
    "Share of sets in which PDEM is closer than MLE",
)


def binned(pgas: np.ndarray, peaks: np.ndarray, threshold: float) -> Curve:
    """The share of failures among the runs within 0.15 m/s2 of each PGA, as in section 4.2."""
    peaks = np.maximum(peaks, 1e-9 * threshold)  # friction can hold a mass quite still
    with warnings.catch_warnings(action="ignore"):  # the sparse tail has empty bins; we skip it
        return bmcs(
            pgas, peaks, threshold=threshold, width=_HALF_BIN, relative=False, rescale=False
        )


def well_filled(pgas: np.ndarray, upto: float) -> np.ndarray:
    """PGAs 0.05 m/s2 apart, whose bins hold 30 runs or more."""
    grid = np.arange(_HALF_BIN, upto, 0.05)
    return grid[[np.sum(np.abs(pgas - level) <= _HALF_BIN) >= _FEWEST_RUNS for level in grid]]


def rising(curve: Curve, grid: np.ndarray) -> np.ndarray:
    """The intensities of `grid` at which a curve is between 2% and 98%."""
    return grid[np.abs(curve(grid) - 0.5) < 0.48]


def curve_gaps(surface: FragilitySurface, reference: Curve, at: np.ndarray) -> dict[str, float]:
    """The RMS gaps of `pdem` and `mle` from a reference, and whether PDEM `won`.

    It wins too where no lognormal can be fitted. With nothing to compare, all three are NaN.
    """
    ours, fits = gap(surface.curve, reference, at), likeliest(surface)
    theirs = gap(fits[0], reference, at) if fits else math.nan
    won = math.nan if math.isnan(ours) else float(not ours >= theirs)
    return {"pdem": ours, "mle": theirs, "won": won}


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """The `reliability` and the `curve` from so many `runs`, to be compared on a `grid` of PGAs."""

    reliability: np.ndarray
    curve: Curve
    grid: np.ndarray
    runs: int

    @classmethod
    def interpolated(
        cls, envelopes: Envelopes, pgas: np.ndarray, threshold: float, grid: np.ndarray
    ) -> "MonteCarlo":
        """From a run at each of `pgas`, which take the motions of `envelopes` in turn."""
        curve = binned(pgas, envelopes.sampled(pgas), threshold)
        return cls(envelopes.sampled_reliability(pgas, threshold), curve, grid, pgas.size)

    def budget(self, fitted: Sequence[Sequence[Curve]]) -> dict[str, float]:
        """Median RMS gaps from the count over all sets of motions, which is sharper than this.

        Each set has its counted curve, that of PDEM, and that of MLE if there is one.
        """
        at = rising(self.curve, self.grid)
        if not at.size:  # the reference never rises, so there is nothing to compare
            return dict.fromkeys(_BUDGET, math.nan)
        pooled = np.mean([row[0](at) for row in fitted], axis=0)

        def miss(curve: Curve) -> float:
            return math.sqrt(np.mean((curve(at) - pooled) ** 2))

        misses = pd.DataFrame([map(miss, row) for row in fitted]).reindex(columns=range(3))
        bins: Any = self.curve.shape
        variance = pooled * (1 - pooled) / bins.counts(at)[1]
        parts = (
            np.median([gap(row[1], row[0], at) for row in fitted]),
            *misses.median(),
            miss(self.curve),
            math.sqrt(variance.mean()),
            np.mean(misses[1] < misses[2].fillna(np.inf)),
        )
        return dict(zip(_BUDGET, parts, strict=True))

    def errors(self, surface: FragilitySurface, chances: np.ndarray) -> dict[str, float]:
        """`curve_gaps`, the `grid`'s part in them, and the gaps in reliability.

        `reliability` is the largest over time. `relative` is that, and `failure` the final one,
        over the probability of failure.
        """
        at, apart = rising(self.curve, self.grid), surface.reliability(chances) - self.reliability
        failed = max(1 - self.reliability[-1], 1 / self.runs)
        return curve_gaps(surface, self.curve, at) | {
            "grid": gap(surface.curve, counted_curve(surface), at),
            "reliability": np.abs(apart).max(),
            "relative": np.abs(apart).max() / failed,
            "failure": abs(apart[-1]) / failed,
        }


def table_accuracy(
    envelopes: Envelopes, hazard: Any, pgas: np.ndarray, threshold: float, at: np.ndarray
) -> dict[tuple[str, str], float]:
    """What losing every other level changes, beside the sampling error of 100,000 real runs.

    `hazard` is SciPy's distribution of the PGA, and `pgas` are equally likely values of it. Curves
    are compared at the PGAs `at`.
    """
    halved = Envelopes(envelopes.levels[::2], envelopes.peaks[::2])
    truth, curve = envelopes.reliability(pgas, threshold), envelopes.curve(threshold)
    in_bin = 100_000 * (hazard.cdf(at + _HALF_BIN) - hazard.cdf(at - _HALF_BIN))
    return {
        ("Reliability", "change"): np.abs(halved.reliability(pgas, threshold) - truth).max(),
        ("Reliability", "100,000 runs"): np.sqrt(truth * (1 - truth) / 100_000).max(),
        ("Fragility, RMS", "change"): gap(halved.curve(threshold), curve, at),
        ("Fragility, RMS", "100,000 runs"): np.sqrt(
            pd.Series(curve(at) * (1 - curve(at)) / in_bin).mean()
        ),
    }


def surface_gap(surface: FragilitySurface, halfway: np.ndarray) -> float:
    """The RMS gap of Fr(a, t) from the count of failures halfway between its levels.

    `halfway` holds the largest responses so far (levels - 1, motions, time). Only times between a
    level's first failure and its last are scored, as the rest say nothing about timing.
    """
    counted = np.mean(halfway >= surface.threshold, axis=1)
    solved = (surface.probability[1:] + surface.probability[:-1]) / 2
    apart = (solved - counted)[(counted > 0) & (counted < counted[:, -1:])]
    return math.sqrt(np.mean(apart**2)) if apart.size else math.nan


def frame_summary(
    surface: FragilitySurface, envelopes: Envelopes, at: np.ndarray, drawn: np.ndarray
) -> dict[str, float]:
    """A surface's curve, its RMS errors at the PGAs `at`, and the parts that they are made of.

    `envelopes` has the surface's levels and those halfway between. The rows with bins take a run
    at each of the PGAs `drawn`.
    """
    curve, counted = surface.curve, counted_curve(surface)
    truth = envelopes.curve(surface.threshold)
    in_bins = binned(drawn, envelopes.sampled(drawn), surface.threshold)
    gaps, gaps_in_bins = curve_gaps(surface, truth, at), curve_gaps(surface, in_bins, at)
    return {
        "Median (m/s²)": curve.median,
        "Dispersion": curve.dispersion,
        "RMS error, PDEM": gaps["pdem"],
        "RMS error, MLE": gaps["mle"],
        "RMS error, surface": surface_gap(surface, envelopes.peaks[1::2]),
        "Grid alone": gap(curve, counted, at),
        "Levels alone": gap(counted, truth, at),
        "With bins, PDEM": gaps_in_bins["pdem"],
        "With bins, MLE": gaps_in_bins["mle"],
        "Bins alone": gap(in_bins, truth, at),
    }
