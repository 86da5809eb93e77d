"""Unit constants. The library works in SI; these convert at its edges."""

G = 9.80665
"""Standard gravity, m/s2."""

ACCELERATION_UNITS = {"g": G, "m/s2": 1.0, "cm/s2": 0.01}
"""The size of each unit of acceleration, in m/s2."""
