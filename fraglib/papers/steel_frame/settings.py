"""What the notebook's parameters mean for the study: their checks, and the effort spent."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from fraglib.errors import InputError, require_positive, require_whole
from fraglib.motions import Motion, Motions
from fraglib.studies import Study


def check_thresholds(thresholds: Sequence[float]) -> None:
    """Refuse a list of drift ratios that is empty, or seems to be in per cent."""
    if not thresholds or not all(0 < t < 0.2 for t in thresholds):
        raise InputError(f"thresholds must be drift ratios such as 0.015, not {thresholds!r}")


def check_parameters(parameters: Mapping[str, Any]) -> None:
    """Refuse a bad value by the notebook's name for it, before anything is simulated."""
    check_thresholds(parameters["thresholds"])
    require_whole(1, storeys=parameters["storeys"])
    names = ["storey_height", "motion_scale", "bin_width"]
    names += [name for name in ("duration", "frequency") if parameters[name] is not None]
    require_positive(**{name: parameters[name] for name in names})
    if parameters["bin_width"] >= 1:
        raise InputError(f"bin_width must be under 1, not {parameters['bin_width']!r}")
    if not parameters["yield_strength"] > 1e6:
        raise InputError(f"yield_strength is in Pa, as 264e6, not {parameters['yield_strength']!r}")


class Effort(NamedTuple):
    """The sizes of all that the study does besides its main analyses."""

    repeats: int  # further studies
    shares: dict[str, float]  # of a repeat's motions that are run afresh, by what is predicted
    resamples: int  # in the first study's bootstrap
    later_resamples: int  # in each repeat's
    near: int  # runs that an intensity needs around it, for curves to be compared there
    stride: int  # between the recorded motions that are run


def effort_for(study: Study, runs: int) -> Effort:
    """The effort that suits so many runs: the full one from 10,000 up, and less for fewer."""
    if study.scale == "smoke":
        return Effort(1, {"drift": 0.005, "PGA": 0.005}, 5, 3, 3, 20)

    def within(low: int, value: int, high: int) -> int:
        return max(low, min(value, high))

    resamples = within(20, runs // 100, 100)
    return Effort(
        repeats=within(1, runs // 2000, 5),
        shares={"drift": max(0.03, min(100 / runs, 1)), "PGA": 0.02},
        resamples=resamples,
        later_resamples=resamples,
        near=within(3, runs // 100, 30),
        stride=within(1, 10_000 // runs, 20),
    )


def _scaled(motions: Sequence[Motion], factor: float, index: int) -> Motion:
    return motions[index].scaled(factor)


def scaled(motions: Sequence[Motion], factor: float) -> Sequence[Motion]:
    """The motions times a factor, each made only when it is asked for."""
    return motions if factor == 1 else Motions(len(motions), partial(_scaled, motions, factor))
