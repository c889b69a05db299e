"""The names of an instance's variables, by which its solution is given."""

import warnings
from collections import Counter

from fastbranch._instances.instance import Instance

# For indicator and cardinality constraints. They are named after rows and variables, and may clash.
_ADDED_BY_SCIP = ("indslack_", "ind_")


def variable_names(instance: Instance) -> list[str]:
    """Empty for arrays, whose variables are numbered."""
    return [name.decode(errors="backslashreplace") for name in instance._problem.variable_names()]


def told_apart(names: list[str]) -> list[str]:
    """The second `load` becomes `load#2`, and a missing name `#1`."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1 or not name:
            while f"{name}#{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}#{seen[name]}"
            taken.add(name)
        result.append(name)
    return result


def with_distinct_names(instances: list[Instance]) -> list[Instance]:
    """Renames variables in place, so that a solution has a value for each."""
    messages = []
    for instance in instances:
        names = variable_names(instance)
        counts = Counter(names)
        scips = () if instance._problem.is_linear else _ADDED_BY_SCIP
        own = (name for name in names if not name.startswith(scips))
        shared = next((name for name in own if counts[name] > 1 or not name), None)
        if shared is None:
            continue
        arrays = instance._problem.arrays()
        order = (arrays and arrays["creation_order"].tolist()) or range(len(names))
        new = dict(zip(order, told_apart([names[j] for j in order]), strict=True))
        instance._problem.rename([new[j].encode() for j in range(len(names))])
        cause = f"several variables are named {shared!r}" if shared else "a variable has no name"
        messages.append(f"{instance.name}: {cause}; the solution numbers them, as in '{shared}#2'")
    if messages:
        warnings.warn(messages[0], stacklevel=3)
    return instances
