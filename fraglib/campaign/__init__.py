"""Motions times a structure gives a table."""

from fraglib.campaign.layouts import capacities, cloud, incremental, stripes
from fraglib.campaign.runner import run

__all__ = ["capacities", "cloud", "incremental", "run", "stripes"]
