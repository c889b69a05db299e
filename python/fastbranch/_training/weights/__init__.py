"""Weights: imitation for a start, and evolution."""
