"""Motions times a structure gives a table."""

from fraglib.campaign.layouts import cloud, incremental, stripes
from fraglib.campaign.runner import run

__all__ = ["cloud", "incremental", "run", "stripes"]
