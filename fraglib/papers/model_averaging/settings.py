"""Fitting records, clusters and budgets to a pool."""

from collections.abc import Sequence

import numpy as np

from fraglib.errors import InputError
from fraglib.motions import Motion, measure

_USUAL_RECORD = 27
_SMALLEST_FAMILY = 4
_MOTIONS_A_CLUSTER = 20


def record_to_scale(number: int, records: Sequence[Motion]) -> Motion:
    """The record of case 2, counted from 1. The default number takes the last of a shorter list."""
    if number > len(records) and number != _USUAL_RECORD:
        raise InputError(f"scaled_record must be from 1 to {len(records)}, not {number}")
    return records[min(number, len(records)) - 1]


def share_out(runs: int, records: Sequence[Motion], count: int | None) -> tuple[list[Motion], int]:
    """The records to use, and the synthetic motions from each, for a pool of at most `runs`.

    It uses `count` records, or all, but no more than leaves four motions a family. Those kept are
    spread evenly from weak to strong, so that the pool keeps its range of intensity.
    """
    if len(records) < 2:
        raise InputError("seed_records must hold two records or more")
    if count and count > len(records):
        raise InputError(f"record_count is {count}, and there are {len(records)} records")
    count = min(count or len(records), runs // _SMALLEST_FAMILY)
    by_strength = np.argsort([measure(record, "pga") for record in records])
    kept = by_strength[(2 * np.arange(count) + 1) * len(records) // (2 * count)]
    return [records[k] for k in np.sort(kept)], runs // count - 1


def clusters_for(size: int, wanted: int) -> int:
    """The `wanted` number of clusters, or fewer if a pool of this size has under 20 for each."""
    return max(2, min(wanted, size // _MOTIONS_A_CLUSTER))


def budgets_for(size: int) -> tuple[int, ...]:
    """The paper's 100, 200, 500 and 10,000 analyses, or four budgets up to a third of the pool."""
    step = 10 ** (len(str(size // 3)) - 1)
    most = min(10_000, size // 3 // step * step)
    least = min(100, most // 4)
    return least, 2 * least, min(5 * least, least + most // 2), most
