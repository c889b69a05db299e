"""The search for settings and short rules: the space, the ledger, the model and the next solve."""
