"""A smaller model of the same kind: some integer variables are fixed as in a solution."""

from collections.abc import Mapping

import numpy as np

from fastbranch._base.native import core
from fastbranch._instances.instance import CONTINUOUS, Instance
from fastbranch._instances.variable_names import variable_names


def integer_values(instance: Instance, solution: Mapping[str, float]) -> dict[int, int]:
    """The solution's nonzeros on a linear instance's integer variables, by their positions."""
    arrays, names = instance._problem.state()[0], variable_names(instance)
    values = {}
    for column in np.flatnonzero(arrays["types"] != CONTINUOUS).tolist():
        name = names[column] if names else f"x{column}"
        values[column] = round(solution.get(name, 0.0))
    return {column: value for column, value in values.items() if value}


def partly_fixed(instance: Instance, values: Mapping[int, int], free: float, seed: int) -> Instance:
    """Each integer variable stays free with that chance. Start solutions are left behind."""
    arrays, names, dynamic_rows, branching, *_ = instance._problem.state()
    solution = np.zeros(len(arrays["types"]))
    solution[list(values)] = list(values.values())
    drawn = np.random.default_rng(seed).random(len(solution)) >= free
    fixed = drawn & (arrays["types"] != CONTINUOUS)
    for side in ("lower", "upper"):
        arrays[side] = np.where(fixed, solution, arrays[side])
    problem = core.Problem.from_state((arrays, names, dynamic_rows, branching, [], [], None))
    return Instance(f"{instance.name}, partly fixed", problem, _limits=instance._limits)
