"""What the notebook's parameters mean for the study: the effort spent, and the motions' scale."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from fraglib.motions import Motion, Motions
from fraglib.studies import Study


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
