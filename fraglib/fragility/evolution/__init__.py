"""Probability density evolution, and the counting that it is judged by."""
