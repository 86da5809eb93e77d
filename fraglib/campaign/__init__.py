"""Motions times a structure gives a table."""

from fraglib.campaign.runner import run

__all__ = ["run"]
