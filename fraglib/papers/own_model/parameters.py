"""Refusing the parameters with which notebook 10 cannot run, before any work is done."""

from numbers import Real

from fraglib.errors import InputError, require_positive, require_whole


def check_parameters(*, damping: float, budget: int, **positive: float) -> None:
    """Raise InputError for a bad value, by its keyword."""
    require_positive(**positive)
    require_whole(1, budget=budget)
    if not isinstance(damping, Real) or not 0 <= damping < 1:
        raise InputError(f"damping must be a ratio from 0 to under 1 (5% is 0.05), not {damping!r}")
