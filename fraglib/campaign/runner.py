"""Run a structure under many motions, on every core."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
from tqdm import tqdm

from fraglib.errors import InputError, require_whole
from fraglib.motions.measures import parse_measure
from fraglib.motions.motion import Motion

Structure = Callable[[Motion], Mapping[str, Any]]
"""Gives the demands under a motion by name, and a `status` if that is not `ok`.

One with a method `batch(motions)`, giving a list of the same, is handed a chunk at a time.
"""

_LARGEST_CHUNK = 32


def _cores() -> int:
    """The cores that this process may use, which on a cluster is fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run(
    structure: Structure | None,
    motions: Sequence[Motion],
    *,
    measures: Sequence[str] = ("pga",),
    jobs: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """A table with a row for each motion: `motion`, `status`, the measures, then the demands.

    `status` is `ok`, `collapsed` (the demand is infinite) or `not_converged` (it is NaN).
    With no structure, only the measures are computed. `jobs` threads share the work, one for
    each core by default; the table does not depend on their number.
    """
    jobs = _cores() if jobs is None else jobs
    require_whole(1, jobs=jobs)
    if isinstance(motions, Motion) or isinstance(measures, str):
        raise InputError("motions and measures are sequences; put a single one in a list")
    if not len(motions):
        raise InputError("there are no motions to run")
    functions = {name: parse_measure(name) for name in measures}
    size = max(1, min(_LARGEST_CHUNK, len(motions) // (4 * jobs)))

    def analyse(start: int) -> list[dict[str, Any]]:
        chunk = list(motions[start : start + size])
        if structure is None:
            results: Any = [{}] * len(chunk)
        else:
            results = (
                structure.batch(chunk) if hasattr(structure, "batch") else map(structure, chunk)
            )
        return [
            {"motion": motion.name, "status": "ok"}
            | {name: function(motion) for name, function in functions.items()}
            | dict(demands)
            for motion, demands in zip(chunk, results, strict=True)
        ]

    rows: list[dict[str, Any]] = []
    bar = tqdm(total=len(motions), unit="motion", disable=not progress, delay=1, mininterval=1)
    with bar, ThreadPoolExecutor(jobs) as pool:
        for done in pool.map(analyse, range(0, len(motions), size)):
            rows += done
            bar.update(len(done))
    return pd.DataFrame(rows)
