"""Refusing the parameters with which notebook 05 cannot run, before any work is done."""

from collections.abc import Sequence

from fraglib.errors import InputError, require_positive, require_whole

_LONGEST_WINDOW = 14  # s; the products of more impulses outgrow the default memory of `chaos.fit`


def check_parameters(
    thresholds: Sequence[float], *, storeys: int, degree: int, **positive: float
) -> None:
    """Raise InputError for a bad value. `positive` includes `window` and `largest_factor`."""
    require_whole(1, storeys=storeys, degree=degree)
    require_positive(**positive)
    if not len(thresholds):
        raise InputError("thresholds must list at least one drift ratio")
    for threshold in thresholds:
        require_positive(thresholds=threshold)
    if (factor := positive["largest_factor"]) < 1:
        raise InputError(f"largest_factor must be 1 or more, not {factor!r}")
    if (window := positive["window"]) > _LONGEST_WINDOW and degree > 1:
        raise InputError(
            f"window must be at most {_LONGEST_WINDOW} s, not {window!r}: "
            "a longer one has too many candidate terms"
        )
