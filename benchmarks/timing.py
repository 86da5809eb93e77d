"""Timing one core against one. Import this before numpy, so that BLAS keeps to one thread."""

import os
import time
from collections.abc import Callable
from typing import Any

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least processor time of `work` over some repeats, in s, and its result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def report(case: str, ours: float, theirs: float, peer: str, agreement: str) -> None:
    """Print one comparison."""
    print(f"{case}: {ours:.3g} s, {peer} {theirs:.3g} s, {theirs / ours:.0f} times; {agreement}")
