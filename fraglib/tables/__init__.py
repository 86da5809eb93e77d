"""A user's table of results: `read` it, then `assess` it with every estimator that suits."""

from fraglib.tables.assessment import Assessment
from fraglib.tables.options import read
from fraglib.tables.procedure import assess

__all__ = ["Assessment", "assess", "read"]
