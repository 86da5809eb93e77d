"""The curves that a sweep of the notebook tabulates, wherever they lie beside the pool's PGAs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fraglib.fragility import Curve, lognormal
from fraglib.motions import Motion, measure
from fraglib.papers.model_averaging.budget_trials import Case
from fraglib.structures.oscillators.bilinear import Bilinear
from fraglib.studies import Study
from fraglib.units import G

_MOST_MOTIONS = 288
_HALVINGS = 10
_REACH = 10  # the strongest scaling tried, over that which takes an elastic spring to the limit
_FEWEST_RISING = 5
_DUCTILITY = 3


def scaled_curve(oscillator: Bilinear, motions: Sequence[Motion], limit: float) -> Curve:
    """The lognormal of the PGAs at which the motions, each scaled up or down, just reach `limit`.

    Up to yield the response is proportional to the scale. Past it, the scale is found by bisection.
    """

    def peaks(spring: Bilinear, factors: np.ndarray) -> np.ndarray:
        scaled = [motion.scaled(x) for motion, x in zip(motions, factors, strict=True)]
        return np.array([run["displacement"] for run in spring.batch(scaled)])

    factors = limit / peaks(replace(oscillator, hardening=1.0), np.ones(len(motions)))
    if limit > oscillator.yield_displacement:
        low, high = factors * oscillator.yield_displacement / limit, factors * _REACH
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            survives = peaks(oscillator, middle) < limit
            low, high = np.where(survives, middle, low), np.where(survives, high, middle)
        factors = np.sqrt(low * high)
    logs = np.log(factors * [measure(motion, "pga") for motion in motions])
    return lognormal(float(np.exp(logs.mean())), float(logs.std(ddof=1)))


def resolved(case: Case) -> bool:
    """Whether the reference rises from 16% to 84%, with enough clusters on the way to show how."""
    between = np.abs(case.reference(case.strata.centroids) - 0.5) < 0.48
    return bool(between.sum() >= _FEWEST_RISING and np.isfinite(case.reference.dispersion))


def record_headline(study: Study, case: Case, oscillator: Bilinear, pool: Sequence[Motion]) -> str:
    """Record the headline curve and two from scaled motions, and return a paragraph about them."""
    spread = np.linspace(0, len(pool) - 1, min(len(pool), _MOST_MOTIONS)).round().astype(int)
    motions = [pool[k] for k in spread.tolist()]
    scaled = scaled_curve(oscillator, motions, case.threshold)
    ductile = scaled_curve(oscillator, motions, _DUCTILITY * oscillator.yield_displacement)
    counted = resolved(case)
    study.record_curve(case.reference if counted else scaled, "PGA (g)", G)
    study.record("Headline", "from scaled motions", not counted)
    for item, curve in {"Scaled to threshold": scaled, "Scaled past yield": ductile}.items():
        study.record(item, "median PGA (g)", curve.median / G)
        study.record(item, "dispersion", curve.dispersion)
    which = (
        "A sweep reports the reference, or this curve if too few clusters lie where it rises."
        if counted
        else "**Too few clusters lie where the curve rises, so a sweep reports these two numbers.**"
    )
    return (
        f"We can also scale each of {len(motions)} motions until it just causes failure. That "
        f"gives a median of {scaled.median:.3g} m/s² and a dispersion of {scaled.dispersion:.2f}. "
        f"{which} The hardening matters only past yield: to reach {_DUCTILITY} times the yield "
        f"displacement takes a median of {ductile.median:.3g} m/s²."
    )
