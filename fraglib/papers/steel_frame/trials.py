"""Repeating the whole study, and measuring each method against the other repeats."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fraglib.errors import FitError, FragilityWarning
from fraglib.fragility import Band, Curve, bootstrap
from fraglib.motions import Motion, rezaeian, rezaeian_parameters
from fraglib.papers.curve_errors import fit_each, gap
from fraglib.units import G

CASE = ["measure", "threshold", "method"]
Case = tuple[str, float, str]
"""A measure, a threshold and a method."""
Screen = Callable[[pd.DataFrame], np.ndarray]
Methods = Mapping[str, Mapping[str, Callable[..., Curve]]]
"""For each measure, its estimators by name."""
Ranges = Mapping[tuple[str, float], np.ndarray]
"""For each measure and threshold, the intensities at which curves are compared."""


def _terms(parameters: pd.DataFrame) -> np.ndarray:
    """A full quadratic in the generator's parameters, the positive ones as logarithms."""
    logs = np.log(parameters[["arias", "duration", "mid_time", "frequency", "bandwidth"]])
    linear = np.column_stack([np.ones(len(parameters)), logs, parameters["frequency_slope"]])
    first, second = np.triu_indices(linear.shape[1])
    return linear[:, first] * linear[:, second]


def strong_motions(table: pd.DataFrame, **shares: float) -> Screen:
    """A test that picks motions by their parameters alone, before they are made.

    Each named column of `table` is predicted from the parameters. A motion is picked if any
    prediction is among the largest, by that column's share.
    """
    finished = table[table["status"] == "ok"]
    weights = np.linalg.lstsq(_terms(finished), np.log(finished[list(shares)]))[0]
    predicted = (_terms(table) @ weights).T
    limits = [np.quantile(x, 1 - q) for x, q in zip(predicted, shares.values(), strict=True)]
    return lambda parameters: (_terms(parameters) @ weights > limits).any(axis=1)


def repeated(
    table: pd.DataFrame,
    strong: Screen,
    run: Callable[[Sequence[Motion]], pd.DataFrame],
    seed: int,
    **fixed: Any,
) -> pd.DataFrame:
    """Another study of the size of `table`: its strong motions are run, and the rest resampled.

    `fixed` holds the parameters that all motions share, as for `rezaeian`.
    """
    count, weak = len(table), table[~strong(table)]
    picked = strong(rezaeian_parameters(count, seed=seed, **fixed)) | weak.empty
    weak = weak.sample(count - picked.sum(), replace=True, random_state=seed)
    new = [run(rezaeian(count, seed=seed, **fixed)[picked])] if picked.any() else []
    return pd.concat([*new, weak], ignore_index=True)


def references(
    studies: Sequence[pd.DataFrame],
    methods: Methods,
    bandwidths: Mapping[str, np.ndarray],
    ranges: Ranges,
) -> list[dict[tuple[str, float], Curve]]:
    """For each study, the kernel curves of all the others together, with a narrower kernel."""
    found, narrower = [], (len(studies) - 1) ** (-1 / 3)
    for own in studies:
        rest = pd.concat([other for other in studies if other is not own])
        with warnings.catch_warnings(action="ignore", category=FragilityWarning):
            fits = {m: partial(methods[m]["KDE"], rest[m], rest["drift"]) for m in methods}
            found.append(
                {
                    (m, t): fits[m](threshold=t, bandwidth=narrower * bandwidths[m])
                    for m, t in ranges
                }
            )
    return found


def contest(
    studies: Sequence[pd.DataFrame],
    judges: Sequence[Mapping[tuple[str, float], Curve]],
    methods: Methods,
    ranges: Ranges,
) -> pd.DataFrame:
    """Each curve's `gap` from its judge and `own gap` from its own study's kernel curve.

    `median` is its median over the judge's, and `median (g)` the median itself. A curve that
    cannot be fitted has NaN for all four.
    """
    rows = []
    for k, (runs, judge) in enumerate(zip(studies, judges, strict=True)):
        for (m, t), im in ranges.items():
            curves = fit_each(methods[m], runs[m], runs["drift"], threshold=t, quiet=True)
            for name in methods[m]:
                found = [np.nan] * 4
                if (curve := curves.get(name)) is not None:
                    gaps = gap(curve, judge[m, t], im), gap(curve, curves["KDE"], im)
                    found = [*gaps, curve.median / judge[m, t].median, curve.median / G]
                rows.append([k, m, t, name, *found])
    table = pd.DataFrame(rows, columns=["study", *CASE, "gap", "own gap", "median", "median (g)"])
    return table.set_index(["study", *CASE])


def median_errors(errors: pd.DataFrame) -> pd.DataFrame:
    """The mean relative error of the `contest`'s medians, with a column for each method."""
    return (errors["median"] - 1).abs().groupby(CASE).mean().unstack()


def spread(band: Band) -> dict[str, float]:
    """The standard deviation of the replicates' medians, read both ways."""
    medians = pd.Series(band.medians) / G
    return {"as logarithms": np.log(medians).std(), "in g": medians.std()}


def _band_facts(band: Band, judge: Curve, im: np.ndarray) -> dict[str, float]:
    levels = np.array([judge.im_at(p) for p in (0.3, 0.5, 0.7)])
    widths, reached = np.full(3, np.nan), np.isfinite(levels)
    widths[reached] = np.ptp(band(levels[reached]), axis=0)
    lower, upper = band(im)
    return spread(band) | {
        "width": pd.Series(upper - lower).mean(),
        "shift": gap(partial(band.quantile, q=0.5), band.curve, im),
        "covers": pd.Series((lower <= judge(im)) & (judge(im) <= upper)).mean(),
        **dict(zip(("at 30%", "at 50%", "at 70%"), widths, strict=True)),
    }


def bands(
    table: pd.DataFrame, methods: Methods, cases: Iterable[Case], **options: Any
) -> dict[Case, Band]:
    """The bootstrap band of each case, leaving out those whose resamples cannot be fitted."""
    found = {}
    for m, t, name in cases:
        columns = table[m], table["drift"]
        with (
            warnings.catch_warnings(action="ignore", category=FragilityWarning),
            suppress(FitError),
        ):
            found[m, t, name] = bootstrap(methods[m][name], *columns, threshold=t, **options)
    return found


def bootstraps(
    studies: Sequence[pd.DataFrame],
    judges: Sequence[Mapping[tuple[str, float], Curve]],
    methods: Methods,
    ranges: Ranges,
    first: Mapping[Case, Band],
    **options: Any,
) -> pd.DataFrame:
    """The spread, widths and coverage of the `first` study's bands, and of the others' likewise.

    The others are bootstrapped above the lowest threshold only, where their runs are their own.
    Runs too weak to touch a band are left out, for speed.
    """
    rows, lowest = [], min(t for _, t in ranges)
    for (m, t, name), band in first.items():
        im, each = ranges[m, t][::4], {0: band}
        for k, runs in enumerate(studies[1:] if t > lowest and im.size else [], 1):
            near = runs[runs[m] > im[0] / 2]
            if len(near) > 1 and (made := bands(near, methods, [(m, t, name)], **options)):
                each[k] = made[m, t, name]
        for k, found in each.items():
            case = {"study": k, "measure": m, "threshold": t, "method": name}
            rows.append(case | _band_facts(found, judges[k][m, t], im))
    return pd.DataFrame(rows).set_index(["study", *CASE])
