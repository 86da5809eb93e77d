"""Clusters of intensity, and model averaging on a small budget of analyses."""
