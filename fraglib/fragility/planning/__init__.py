"""Choosing which runs to make, and the curve of a whole pool of motions from those few."""
