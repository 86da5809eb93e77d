"""The closed list of what a saved file may hold.

These names, and the fields of these classes, are the stored format. A class may be renamed, and
may gain a field that has a default; any other change needs a new version of the format.
"""

from typing import NamedTuple

from fraglib.fragility.binned import Binned
from fraglib.fragility.capacities import Steps
from fraglib.fragility.clustered import Clustered, Joined
from fraglib.fragility.curve import Curve, Lognormal
from fraglib.fragility.demand_models import DemandModel, Line
from fraglib.fragility.density_evolution import FragilitySurface, Levelled
from fraglib.fragility.hazard_curve import Hazard
from fraglib.fragility.intervals import BinomialBand
from fraglib.fragility.kernel_density import Kernel
from fraglib.fragility.least_squares import WithCollapse
from fraglib.fragility.partition import Partition
from fraglib.fragility.resampling import Band
from fraglib.fragility.risk import Risk
from fraglib.fragility.stripes import Shares
from fraglib.fragility.surface_curves import Average, Slice
from fraglib.fragility.surface_models import LocalShare, Plane
from fraglib.fragility.surfaces import Surface
from fraglib.fragility.validity import Domain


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
    "average": Kind(Average, "log_im:n probits:n", "log_im"),
    "band": Kind(Band, positive="level"),
    "binned": Kind(Binned, "im:n capacity:n", "im", "im width"),
    "binomial-band": Kind(BinomialBand, positive="level"),
    "clustered": Kind(Clustered, "centroids:n probability:n runs:n", "centroids span"),
    "curve": Kind(Curve, rising="im_range", positive="im_range"),
    "demand-model": Kind(DemandModel),
    "domain": Kind(Domain, "bounds:m2 mean:m covariance:mm floors:m"),
    "hazard": Kind(Hazard, "im:n rate:n", "im", "im rate"),
    "joined": Kind(Joined, "centroids:n probability:n", "centroids span"),
    "kernel": Kind(Kernel, "log_im:n margin:n bandwidth:22", "log_im", "marginal_bandwidth"),
    "levelled": Kind(Levelled, "levels:n probability:n", "levels", "levels"),
    "line": Kind(Line),
    "local-share": Kind(LocalShare, "logs:nm failed:n bandwidth:mm floors:m"),
    "lognormal": Kind(Lognormal, positive="median dispersion"),
    "partition": Kind(Partition, "centroids:n", "centroids edges"),
    "plane": Kind(Plane, "slopes:m floors:m"),
    "risk": Kind(Risk),
    "shares": Kind(Shares, "im:n failures:n trials:n", "im", "im trials"),
    "slice": Kind(Slice, "origin:m direction:m"),
    "steps": Kind(Steps, "im:n probability:n", "im"),
    "surface": Kind(Surface),
    "time-surface": Kind(
        FragilitySurface, "levels:l time:t absorbed:lmt peaks:lm weights:m", "levels time", "levels"
    ),
    "with-collapse": Kind(WithCollapse),
}
