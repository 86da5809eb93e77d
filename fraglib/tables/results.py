"""Analyses as the estimators need them, whatever the layout of the table that they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Label(NamedTuple):
    """What a column is called, and its unit if that is stated."""

    name: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class State(NamedTuple):
    """A damage state. It has a threshold unless the table holds counts."""

    name: str
    threshold: float | None = None


class Sample(NamedTuple):
    """At each `im`, how many of the `trials` `reached` each state (rows, states).

    With a `demand` a row is one run: infinite for a collapse, NaN for a run that counts as
    undamaged. Runs that share a number in `record` lie together, by rising intensity.
    """

    im: np.ndarray
    reached: np.ndarray
    trials: np.ndarray
    demand: np.ndarray | None = None
    record: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Sample":
        return Sample._make(None if values is None else values[rows] for values in self)


@dataclass(frozen=True, eq=False)
class Results:
    """A table, read and checked; see `read`.

    `source` names its files, without their folders.
    `layout` is "cloud", "stripes", "ida" or "counts". `measures` holds every intensity measure
    asked for, row by row; curves use the first, which risk tools know as `measure` if they know
    it at all. `warnings` account for each row left out.
    """

    source: str
    layout: str
    im: Label
    edp: Label | None
    states: tuple[State, ...]
    sample: Sample = field(repr=False)
    measures: Mapping[Label, np.ndarray] = field(repr=False)
    measure: str | None = None
    censor: float | None = None
    lower_limit: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def runs(self) -> int:
        return int(self.sample.trials.sum())

    @property
    def records(self) -> int | None:
        """The number of records, if some were used more than once."""
        return None if self.sample.record is None else int(self.sample.record[-1]) + 1

    def describe(self, state: State) -> str:
        """A state in words, such as `DS1 (drift >= 0.01)`."""
        if self.edp is None:
            return state.name
        threshold = f"{state.threshold:g} {self.edp.unit}".strip()
        return f"{state.name} ({self.edp.name} >= {threshold})"

    def __str__(self) -> str:
        im, demand = self.sample.im, self.sample.demand
        kind = {
            "cloud": "a cloud",
            "stripes": "stripes of demands",
            "ida": "an incremental dynamic analysis",
            "counts": "counts of failures" if self.runs > im.size else "pass or fail outcomes",
        }[self.layout]
        records = f" of {self.records:,} records" if self.records else ""
        collapses = 0 if demand is None else np.count_nonzero(np.isinf(demand))
        collapsed = f"; {collapses:,} collapsed" if collapses else ""
        return (
            f"{self.source}: {kind}, {self.runs:,} runs{records}{collapsed}; "
            f"{self.im} from {im.min():.3g} to {im.max():.3g}"
        )
