"""The lognormal curve by regression (Eqs. 6 to 8 of Mai, Konakli and Sudret 2017)."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from fraglib.errors import FitError
from fraglib.fragility.cloud import Cloud, cloud
from fraglib.fragility.curve import Curve, Lognormal, announced
from fraglib.fragility.demand_models import Line, fit_demand_model
from fraglib.fragility.likelihood import fit_lognormal


@dataclass(frozen=True)
class WithCollapse:
    """The shape for a structure that either collapses, or stands and passes the threshold."""

    standing: Lognormal
    collapse: Lognormal

    def __call__(self, im: np.ndarray) -> np.ndarray:
        return 1 - (1 - self.standing(im)) * (1 - self.collapse(im))


def regression(
    im: ArrayLike,
    demand: ArrayLike,
    *,
    threshold: float,
    segments: int = 1,
    not_converged: str | None = None,
) -> Curve:
    """The lognormal curve implied by a `demand_model`.

    With two `segments`, the one whose median demand passes the threshold gives the curve.
    Collapses have no demand to regress on; they get a lognormal of their own, and the curve is
    the chance of either kind of failure.
    """
    runs = cloud(im, demand, not_converged)
    flags = runs.warnings_at(threshold)
    model = fit_demand_model(runs, segments)
    line = model.line_reaching(threshold)
    standing = line_to_lognormal(line, threshold)
    parameters = asdict(standing) | asdict(line)
    if segments == 2:
        parameters["break_point"] = model.break_point
    shape: Lognormal | WithCollapse = standing
    if np.isinf(runs.demand).any():
        collapse, collapse_flags = _collapse_curve(runs)
        shape, flags = WithCollapse(standing, collapse), flags + collapse_flags
        parameters |= {f"collapse_{name}": value for name, value in asdict(collapse).items()}
    method = "regression" if segments == 1 else "bilinear"
    return announced(Curve(method, shape, runs.im_range, threshold, parameters, flags))


def line_to_lognormal(line: Line, threshold: float) -> Lognormal:
    """Eq. 8. A line with no scatter gives a curve as steep as rounding allows."""
    rise = math.log(threshold) - line.intercept
    if line.slope <= abs(rise) / 100:
        raise FitError(f"the demand does not grow with the intensity (slope {line.slope:.3g})")
    return Lognormal(math.exp(rise / line.slope), max(line.sigma / line.slope, 1e-15))


def _collapse_curve(runs: Cloud) -> tuple[Lognormal, tuple[str, ...]]:
    collapsed = np.isinf(runs.demand)
    low, high = runs.im[~collapsed].max(), runs.im[collapsed].min()
    if low <= high:
        step = Lognormal(math.sqrt(low * high), max(math.log(high / low) / 4, 1e-15))
        return step, (f"only the strongest runs collapse, taken to begin near {step.median:.3g}",)
    try:
        return fit_lognormal(runs.im, 1.0 * collapsed, np.ones(runs.im.size)), ()
    except FitError as error:
        raise FitError(f"the collapses fit no curve of their own: {error}") from None
