"""Other solvers, which an evaluation can time beside SCIP."""
