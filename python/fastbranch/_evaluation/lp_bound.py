"""The optimum of an instance's plain LP relaxation, which the paper's %LP is measured from."""

from functools import lru_cache

from scipy.optimize import Bounds, LinearConstraint, milp

from fastbranch._instances.instance import Instance, matrix_of

_PATIENCE = 10.0  # seconds


@lru_cache(maxsize=16)
def lp_bound(instance: Instance) -> float | None:
    """None unless the instance is linear and its relaxation is quickly solved."""
    arrays = instance._problem.arrays()
    if arrays is None:
        return None
    sign = -1.0 if arrays["maximize"] else 1.0
    relaxed = milp(
        sign * arrays["objective"],
        constraints=LinearConstraint(matrix_of(arrays), arrays["lhs"], arrays["rhs"]),
        bounds=Bounds(arrays["lower"], arrays["upper"]),
        options={"time_limit": _PATIENCE},
    )
    if not relaxed.success or relaxed.fun is None:
        return None
    return float(sign * relaxed.fun + arrays["offset"])
