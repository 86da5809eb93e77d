"""The closed list of what a saved file may hold.

These names, and the fields of these classes, are the stored format. A class may be renamed, and
may gain a field that has a default; any other change needs a new version of the format.
"""

from collections.abc import Callable
from typing import NamedTuple

from fraglib.fragility.clustering.partition import Partition
from fraglib.fragility.curve import Curve, Lognormal
from fraglib.fragility.evolution.density import FragilitySurface
from fraglib.fragility.interpolated import Counted, Interpolated, at_levels, shares, steps
from fraglib.fragility.intervals import BinomialBand
from fraglib.fragility.nonparametric.binned import Binned
from fraglib.fragility.nonparametric.kernel_density import Kernel
from fraglib.fragility.parametric.demand_models import DemandModel, Line
from fraglib.fragility.parametric.posterior import Posterior
from fraglib.fragility.parametric.regression import WithCollapse
from fraglib.fragility.resampling import Band
from fraglib.fragility.risk.hazard_curve import Hazard
from fraglib.fragility.risk.rates import Risk
from fraglib.fragility.surfaces.curves import Slice
from fraglib.fragility.surfaces.models import LocalShare, Plane
from fraglib.fragility.surfaces.surface import Surface
from fraglib.fragility.surfaces.validity import Domain


class Kind(NamedTuple):
    """A class, and what its fields must satisfy for its arithmetic to be safe.

    `axes` gives each array a letter for each axis, or a digit for a fixed length; axes with one
    letter have one length. The fields in `rising` never fall, and those in `positive` exceed zero.
    """

    cls: type
    axes: str = ""
    rising: str = ""
    positive: str = ""


KINDS = {
    "band": Kind(Band, positive="level"),
    "binned": Kind(Binned, "im:n capacity:n", "im", "im width"),
    "binomial-band": Kind(BinomialBand, positive="level"),
    "counted": Kind(Counted, "x:n y:n runs:n", "x"),
    "curve": Kind(Curve, rising="im_range", positive="im_range"),
    "demand-model": Kind(DemandModel),
    "domain": Kind(Domain, "bounds:m2 mean:m covariance:mm floors:m"),
    "hazard": Kind(Hazard, "im:n rate:n", "im", "im rate"),
    "interpolated": Kind(Interpolated, "x:n y:n", "x"),
    "kernel": Kind(Kernel, "log_im:n margin:n bandwidth:22", "log_im", "marginal_bandwidth"),
    "line": Kind(Line),
    "local-share": Kind(LocalShare, "logs:nm failed:n bandwidth:mm floors:m"),
    "lognormal": Kind(Lognormal, positive="median dispersion"),
    "partition": Kind(Partition, "centroids:n", "centroids edges"),
    "plane": Kind(Plane, "slopes:m floors:m"),
    "posterior": Kind(
        Posterior, "medians:n dispersions:n", positive="median dispersion medians dispersions"
    ),
    "risk": Kind(Risk),
    "slice": Kind(Slice, "origin:m direction:m"),
    "surface": Kind(Surface),
    "time-surface": Kind(
        FragilitySurface, "levels:l time:t absorbed:lmt peaks:lm weights:m", "levels time", "levels"
    ),
    "with-collapse": Kind(WithCollapse),
}

EARLIER: dict[str, Callable[..., Interpolated]] = {
    "average": lambda log_im, probits: Interpolated(log_im, probits, "probit"),
    "clustered": lambda centroids, probability, span, runs: Counted(
        centroids, probability, span=span, runs=runs
    ),
    "joined": lambda centroids, probability, span: Interpolated(centroids, probability, span=span),
    "levelled": at_levels,
    "shares": shares,
    "steps": steps,
}
"""Kinds that only version 1 wrote, with what makes today's shape from their fields."""
