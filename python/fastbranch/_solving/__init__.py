"""Solving: jobs in, results out."""
