"""Solves pickled requests from standard input with HiGHS or CP-SAT: `worker.py highs`.

It runs as a script, and imports nothing of fastbranch. OR-Tools carries its own SCIP and HiGHS,
which cannot share a process with PySCIPOpt's or highspy's.
"""

import os
import pickle
import re
import sys
import tempfile
import time
from importlib.metadata import version
from types import SimpleNamespace
from typing import Any

Answer = dict[str, Any]


class Clock:
    """Starts once the model is loaded, as SCIP's does."""

    def __init__(self) -> None:
        self._cpu, self._wall = time.process_time(), time.perf_counter()

    def seconds(self) -> float:
        return time.process_time() - self._cpu

    def read(self) -> Answer:
        return {"seconds": self.seconds(), "wall_seconds": time.perf_counter() - self._wall}


def highs(task: SimpleNamespace) -> Answer:
    import highspy

    solver, lp = highspy.Highs(), highspy.HighsLp()
    options = {
        "log_to_console": False,
        "threads": task.threads,
        "parallel": "on" if task.threads > 1 else "off",
        "random_seed": task.seed,
        "time_limit": task.time_limit,
        "mip_rel_gap": task.gap,
        "mip_abs_gap": task.absolute_gap,
    }
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"it refuses {name} = {value}")
    lp.num_col_, lp.num_row_ = len(task.objective), len(task.lhs)
    lp.col_cost_, lp.offset_ = task.objective, task.offset
    lp.col_lower_, lp.col_upper_ = task.lower, task.upper
    lp.row_lower_, lp.row_upper_ = task.lhs, task.rhs
    lp.sense_ = highspy.ObjSense.kMaximize if task.maximize else highspy.ObjSense.kMinimize
    lp.integrality_ = [highspy.HighsVarType(int(each)) for each in task.integer]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = task.starts, task.columns, task.values
    if solver.passModel(lp) == highspy.HighsStatus.kError:
        raise ValueError("it refuses the model")

    incumbents, clock = [], Clock()
    solver.cbMipImprovingSolution.subscribe(
        lambda event: incumbents.append((clock.seconds(), event.data_out.objective_function_value))
    )
    solver.run()
    times, info, status = clock.read(), solver.getInfo(), solver.getModelStatus()
    statuses = {
        "kOptimal": "optimal",
        "kInfeasible": "infeasible",
        "kUnbounded": "unbounded",
        "kUnboundedOrInfeasible": "inforunbd",
        "kTimeLimit": "timelimit",
    }
    if status.name not in statuses:
        raise ValueError(solver.modelStatusToString(status))
    is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    objective = info.objective_function_value if is_feasible else None
    lp_bound = objective if status.name == "kOptimal" else None
    return times | {
        "status": statuses[status.name],
        "objective": objective,
        "dual_bound": info.mip_dual_bound if task.integer.any() else lp_bound,
        "nodes": max(info.mip_node_count, 0),
        "iterations": max(info.simplex_iteration_count, 0),
        "_incumbents": incumbents,
    }


def cpsat(task: SimpleNamespace) -> Answer:
    from ortools.linear_solver.python import model_builder

    model = model_builder.Model()
    helper = model.helper
    for lower, upper, cost, integer in zip(
        task.lower, task.upper, task.objective, task.integer, strict=True
    ):
        column = model.new_var(lower, upper, bool(integer), None).index
        helper.set_var_objective_coefficient(column, cost)
    for lhs, rhs, start, end in zip(task.lhs, task.rhs, task.starts, task.starts[1:], strict=False):
        row = helper.add_linear_constraint()
        helper.set_constraint_lower_bound(row, lhs)
        helper.set_constraint_upper_bound(row, rhs)
        for column, value in zip(task.columns[start:end], task.values[start:end], strict=True):
            helper.add_term_to_constraint(row, column, value)
    helper.set_maximize(task.maximize)
    helper.set_objective_offset(task.offset)

    solver = model_builder.Solver("sat")
    solver.set_solver_specific_parameters(
        f"num_workers: {task.threads} random_seed: {task.seed} "
        f"max_time_in_seconds: {task.time_limit} relative_gap_limit: {task.gap} "
        f"absolute_gap_limit: {task.absolute_gap} log_search_progress: true"
    )
    # This interface tells of its solutions and its counts only in the log that it prints.
    with tempfile.TemporaryFile("w+") as printed:
        os.dup2(printed.fileno(), 1)
        clock = Clock()
        status = solver.solve(model).name
        times = clock.read()
        printed.seek(0)
        log = printed.read()
    statuses = {
        "OPTIMAL": "optimal",
        "INFEASIBLE": "infeasible",
        "FEASIBLE": "timelimit",
        "NOT_SOLVED": "timelimit",
        "UNKNOWN_STATUS": "timelimit",
    }
    if status not in statuses:
        cause = re.search(r"(?m)^(?:Invalid|Error).{0,150}", log)
        raise ValueError(solver.status_string or (cause[0] if cause else status))
    counts = dict(re.findall(r"(?m)^(\w+): (\d+)$", log))
    found = re.findall(r"(?m)^#\d+ +([\d.]+)s best:(\S+)", log)  # by the wall clock
    pace = times["seconds"] / times["wall_seconds"]
    has_solution = status in ("OPTIMAL", "FEASIBLE")
    return times | {
        "status": statuses[status],
        "objective": float(solver.objective_value) if has_solution else None,
        "dual_bound": float(solver.best_objective_bound) if has_solution else None,
        "nodes": int(counts.get("branches", 0)),
        "iterations": int(counts.get("lp_iterations", 0)),
        "_incumbents": [(pace * float(seconds), float(value)) for seconds, value in found],
    }


def main(rival: str) -> None:
    solve, package = {"highs": (highs, "highspy"), "cpsat": (cpsat, "ortools")}[rival]
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what a solver prints must not get among the answers
        answer: object = version(package)
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            try:
                task = pickle.load(sys.stdin.buffer)
            except EOFError:
                return
            try:
                answer = solve(task)
            except Exception as error:
                answer = {"status": "error", "message": str(error)}


if __name__ == "__main__":
    main(sys.argv[1])
