"""The search for the best choice, by a model of the solves so far."""
