"""Structures: each is a function from a motion to its peak demands."""
