"""How every built-in structure reports a run."""

import math
from typing import Any

OK, COLLAPSED, NOT_CONVERGED = range(3)
STATUSES = ("ok", "collapsed", "not_converged")


def outcome(status: int, **demands: float) -> dict[str, Any]:
    """A structure's part of a table row, from a kernel's status code and peak demands.

    A collapse has passed every threshold, so its demands are infinite. A run that did not
    converge has unknown demands, so they are NaN, which no estimator takes without a policy.
    """
    if status != OK:
        demands = dict.fromkeys(demands, math.inf if status == COLLAPSED else math.nan)
    return {"status": STATUSES[status]} | {name: float(x) for name, x in demands.items()}
