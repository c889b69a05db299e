"""Solves a file with CP-SAT. OR-Tools cannot share a process with highspy or another SCIP.

python bench/cpsat.py FILE.mps SECONDS THREADS
"""

import json
import sys
import time

from ortools.linear_solver.python import model_builder

path, limit, threads = sys.argv[1:]
model, solver = model_builder.Model(), model_builder.Solver("sat")
assert model.import_from_mps_file(path)
solver.set_time_limit_in_seconds(float(limit))
solver.set_solver_specific_parameters(f"num_workers: {threads}")
start = time.perf_counter()
is_optimal = solver.solve(model) == model_builder.SolveStatus.OPTIMAL
print(json.dumps([time.perf_counter() - start, solver.objective_value if is_optimal else None]))
