"""Choosing each state's curve, and weighing what a lognormal costs against a free shape."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fraglib.fragility.curve import Curve
from fraglib.fragility.parametric.damage_states import crossings
from fraglib.fragility.recommendation import Facts, recommend
from fraglib.fragility.risk.hazard_curve import Hazard, power_law
from fraglib.fragility.risk.rates import annual_rate
from fraglib.tables.assessment.fits import TYPICAL_SLOPE, Fit, Verdict
from fraglib.tables.results import Results, State

_LOWEST = 0.1  # of the median: where a typical hazard is taken to flatten


def verdicts(
    results: Results,
    fits: Sequence[Fit],
    facts: Sequence[Facts],
    named: Mapping[str, Sequence[str]],
    notes: list[str],
) -> list[Verdict]:
    """Each state's curve, from the methods `named` for it if any are; with notes on crossings."""
    for method in dict.fromkeys(one.curve.method for one in fits):
        own = [one for one in fits if one.curve.method == method]
        notes += [f"{method}: {line}" for line in _crossings(own, results)]

    def decide(crossing: bool) -> tuple[list[Verdict], list[str]]:
        found = [
            _verdict(state, known._replace(crossing=crossing), fits, named[state.name])
            for state, known in zip(results.states, facts, strict=True)
        ]
        return found, _crossings([verdict.fit for verdict in found if verdict.fit], results)

    found, clashes = decide(crossing=False)
    if clashes:
        found, clashes = decide(crossing=True)
        notes += [f"among the recommended curves, {line}" for line in clashes]
    return found


def _verdict(state: State, facts: Facts, fits: Sequence[Fit], named: Sequence[str]) -> Verdict:
    fitted = {one.curve.method: one for one in fits if one.state == state}
    if not named:
        method, reason = recommend(facts, fitted)
        return Verdict(state, facts, fitted.get(method or ""), reason)
    if not (offered := [name for name in named if name in fitted]):
        return Verdict(state, facts, None, "No method that you named has a curve for this state.")
    method = recommend(facts, offered).method
    reason = (
        "It is the method that you asked for"
        + ", by name or by a prior" * (offered == ["bayes"])
        + "."
    )
    if offered[1:]:
        reason = f"Of the methods that you named, it {'suits best' if method else 'is the first'}."
    return Verdict(state, facts, fitted[method or offered[0]], reason, advised=bool(method))


def _crossings(fits: list[Fit], results: Results) -> list[str]:
    return [
        f"the curves cross: {fits[k + 1].state.name} is likelier than {fits[k].state.name}, "
        f"by up to {excess:.2g} at {results.im.name} = {im:.3g}"
        for k, im, excess in (crossings([one.curve for one in fits]) if fits[1:] else [])
    ]


def rate_ratio(
    verdict: Verdict,
    suited: Sequence[str],
    curve_by: Callable[[str], Curve | None],
    hazard: Hazard | None,
) -> float | None:
    """A lognormal's annual rate over that of a free shape, of which the verdict's curve is one.

    Shaking weaker than any run is left out, since there the free shape is only a guess.
    """
    if not verdict.fit or verdict.facts.p_value is None:
        return None
    own, is_lognormal = verdict.fit.curve, verdict.fit.is_lognormal
    # The other is the curve that would be recommended had the test gone the other way.
    supposed = verdict.facts._replace(p_value=float(not is_lognormal), gap=1.0, crossing=False)
    other = curve_by(method) if (method := recommend(supposed, suited).method) else None
    if not other:
        return None
    lognormal, free = (own, other) if is_lognormal else (other, own)
    low, high = own.im_range
    if not hazard:
        low = max(low, _LOWEST * np.fmin(lognormal.median, high))
        hazard = power_law(low**TYPICAL_SLOPE, TYPICAL_SLOPE, im_range=(low, 10 * high))
    im = np.unique(hazard.im.clip(low))
    if im.size < 2:
        return None
    rates = [annual_rate(curve, Hazard(im, hazard(im))).rate for curve in (lognormal, free)]
    return rates[0] / rates[1] if rates[1] else None
