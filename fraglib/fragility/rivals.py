"""Several estimators on the same runs, where some may have no answer."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress

from numpy.typing import ArrayLike

from fraglib.errors import FitError, FragilityWarning
from fraglib.fragility.curve import Curve


def fit_each(
    estimators: Mapping[str, Callable[..., Curve]],
    im: ArrayLike,
    demand: ArrayLike,
    *,
    threshold: float,
    quiet: bool = False,
) -> dict[str, Curve]:
    """The curves by name, leaving out each estimator that raises `FitError`.

    With `quiet`, warnings are not issued; each curve still holds its own.
    """
    curves = {}
    with warnings.catch_warnings():
        if quiet:
            warnings.simplefilter("ignore", FragilityWarning)
        for name, estimator in estimators.items():
            with suppress(FitError):
                curves[name] = estimator(im, demand, threshold=threshold)
    return curves
