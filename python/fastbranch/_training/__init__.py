"""Training: the search for a rule, its checkpoints and its verdict."""
