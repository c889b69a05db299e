"""A rule: its weights, its settings and its file."""
