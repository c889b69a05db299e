"""A problem in SCIP's CIP format, with every digit.

SCIP's own writers keep 15 digits (two decimals of an SOS weight), and do not mind if two
variables share a name. CIP is the one format that holds every class of constraint.
"""

import re
from functools import cached_property

from fastbranch._instances.instance import BINARY, INTEGER, from_file
from fastbranch._layers.names import repaired
from fastbranch._layers.original import Constraint, Original, Variable

_TYPES = {BINARY: "binary", INTEGER: "integer"}
_IMPLIED = {1: ", implied: weak", 2: ", implied: strong"}
_NESTING = {"disjunction", "conjunction", "superindicator"}


def as_cip(problem: Original) -> str:
    """Raises InputError rather than return what SCIP could not read."""
    writer = _Writer(problem)
    content = "\n".join(writer.lines()) + "\n"
    if set(writer.handlers) - {"linear"}:
        from_file(problem.name, content.encode(), "cip")
    return content


def column_names(problem: Original) -> list[str]:
    """As the file has them."""
    return repaired([each.name for each in problem.variables], "x", nested=_is_nested(problem))


def _is_nested(problem: Original) -> bool:
    return any(constraint.handler in _NESTING for constraint in problem.constraints)


class _Writer:
    def __init__(self, problem: Original) -> None:
        self._problem = problem
        self.handlers = [constraint.handler for constraint in problem.constraints]
        self._columns, nested = column_names(problem), _is_nested(problem)
        self._rows = repaired([each.name for each in problem.constraints], "c", nested=nested)

    def lines(self) -> list[str]:
        return [
            "STATISTICS",
            "OBJECTIVE",
            f"  Sense : {self._problem.model.getObjectiveSense()}",
            f"  Offset : {self._problem.offset!r}",
            "VARIABLES",
            *map(self._declaration, self._columns, self._problem.variables),
            "CONSTRAINTS",
            *(
                f"  [{handler}] <{self._rows[index]}>: {self._constraint(index)};"
                for index, handler in enumerate(self.handlers)
            ),
            "END",
        ]

    def _declaration(self, name: str, variable: Variable) -> str:
        return (
            f"  [{_TYPES.get(variable.kind, 'continuous')}] <{name}>: obj={variable.cost!r}, "
            f"original bounds=[{self._bound(variable.lower)},{self._bound(variable.upper)}]"
            + _IMPLIED.get(variable.implied, "")
        )

    def _bound(self, value: float) -> str:
        if abs(value) < self._problem.infinity:
            return repr(value)
        return "+inf" if value > 0 else "-inf"

    def _name(self, position: int) -> str:
        return f"<{self._columns[position]}>" if position >= 0 else f"<~{self._columns[~position]}>"

    def _constraint(self, index: int) -> str:
        constraint = self._problem.constraints[index]
        names = list(map(self._name, constraint.members))
        terms = list(zip(names, constraint.numbers or range(1, len(names) + 1), strict=True))
        match constraint.handler:
            case "linear":
                body = " ".join(f"{value:+}{name}" for name, value in terms)
                return self._between(body or "0", *constraint.sides)
            case "nonlinear":
                return self._between(self._expression(constraint), *constraint.sides)
            case "SOS1" | "SOS2" | "cardinality" as kind:
                body = ", ".join(f"{name} ({weight!r})" for name, weight in terms)
                return f"{body} <= {constraint.sides[1]}" if kind == "cardinality" else body
            case "bounddisjunction":
                literals = (
                    f"{name} {'<=' if is_upper else '>='} {bound!r}"
                    for (name, bound), is_upper in zip(terms, constraint.is_upper, strict=True)
                )
                return f"bounddisjunction({', '.join(literals)})"
        return self._as_scip_prints(index)

    def _between(self, body: str, lhs: float, rhs: float) -> str:
        has_lhs, has_rhs = lhs > -self._problem.infinity, rhs < self._problem.infinity
        if has_lhs and has_rhs:
            return f"{body} == {rhs!r}" if lhs == rhs else f"{lhs!r} <= {body} <= {rhs!r}"
        if has_lhs:
            return f"{body} >= {lhs!r}"
        return f"{body} <= {rhs!r}" if has_rhs else f"{body} [free]"

    def _expression(self, constraint: Constraint) -> str:
        stack: list[str] = []
        for kind, children, numbers in reversed(constraint.nodes):
            first = len(stack) - children
            stack[first:] = [f"({self._node(kind, stack[first:], numbers)})"]
        return stack[0]

    def _node(self, kind: str, parts: list[str], numbers: list[float]) -> str:
        match kind:
            case "var":
                return self._name(int(numbers[0]))
            case "val":
                return repr(numbers[0])
            case "sum":
                terms = "".join(f"{numbers[k]:+}*{part}" for k, part in enumerate(parts))
                return f"{numbers[-1]!r}{terms}"
            case "prod":
                factor = numbers[0]
                return "*".join(parts if parts and factor == 1 else [f"({factor!r})", *parts])
            case "pow":
                return f"{parts[0]}^({numbers[0]!r})"
            case "signpower":
                return f"signpower({parts[0]},{numbers[0]!r})"
        return f"{kind}{parts[0]}"  # exp, log, sin and their like

    @cached_property
    def _printed(self) -> tuple[list[str], dict[str, str]]:
        """SCIP's lines, and our names for the generic ones in them."""
        first = self._problem.model.getParam("write/genericnamesoffset")
        names = {f"x{j}": name for j, name in enumerate(self._columns, start=first)}
        names |= {f"c{i}": name for i, name in enumerate(self._rows)}
        return self._problem.printed_constraints(), names

    def _as_scip_prints(self, index: int) -> str:
        """For indicators, logical constraints and the rest, whose numbers are mostly whole."""
        lines, names = self._printed
        # An inner constraint keeps its name, which may be anything.
        body = re.sub(r"(  \[\w+\]) <.*?>: ", r"\1 <part>: ", lines[index].partition(">: ")[2])
        return re.sub(r"(?<=[<~])[xc]\d+(?=>)", lambda generic: names[generic[0]], body)
