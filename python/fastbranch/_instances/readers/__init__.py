"""Reads instance files rightly, or refuses them by their cause."""
