"""A problem in SCIP's CIP format, with every digit.

SCIP's own writers keep 15 digits (two decimals of an SOS weight), and do not mind if two
variables share a name. CIP is the one format that holds every class of constraint.
"""

import re
from functools import cached_property

from fastbranch._base.errors import InputError
from fastbranch._instances.instance import BINARY, INTEGER, from_file
from fastbranch._layers.names import repaired
from fastbranch._layers.original import (
    Original,
    Pointer,
    handler_of,
    integer,
    integers,
    pointer,
    pointers,
    real,
    reals,
    text,
)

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


class _Writer:
    def __init__(self, problem: Original) -> None:
        self._problem, self._scip = problem, problem.scip
        self.handlers = [handler_of(constraint) for constraint in problem.constraints]
        nested = not _NESTING.isdisjoint(self.handlers)
        columns = repaired(list(map(text.varGetName, problem.variables)), "x", nested=nested)
        self._columns = dict(zip(problem.variables, columns, strict=True))
        self._rows = repaired(list(map(text.consGetName, problem.constraints)), "c", nested=nested)

    def lines(self) -> list[str]:
        return [
            "STATISTICS",
            "OBJECTIVE",
            f"  Sense : {self._problem.model.getObjectiveSense()}",
            f"  Offset : {real.getOrigObjoffset(self._scip)!r}",
            "VARIABLES",
            *map(self._declaration, self._problem.variables),
            "CONSTRAINTS",
            *(
                f"  [{handler}] <{self._rows[index]}>: {self._constraint(index)};"
                for index, handler in enumerate(self.handlers)
            ),
            "END",
        ]

    def _declaration(self, variable: Pointer) -> str:
        kind = _TYPES.get(integer.varGetType(variable), "continuous")
        lower = self._bound(real.varGetLbOriginal(variable))
        upper = self._bound(real.varGetUbOriginal(variable))
        return (
            f"  [{kind}] {self._name(variable)}: obj={real.varGetObj(variable)!r}, "
            f"original bounds=[{lower},{upper}]{_IMPLIED.get(integer.varGetImplType(variable), '')}"
        )

    def _bound(self, value: float) -> str:
        if abs(value) < self._problem.infinity:
            return repr(value)
        return "+inf" if value > 0 else "-inf"

    def _name(self, variable: Pointer) -> str:
        if variable in self._columns:
            return f"<{self._columns[variable]}>"
        if integer.varIsNegated(variable):
            return f"<~{self._columns[pointer.varGetNegationVar(variable)]}>"
        raise InputError("a constraint holds a variable that is not in the problem")

    def _constraint(self, index: int) -> str:
        constraint = self._problem.constraints[index]
        match self.handlers[index]:
            case "linear":
                return self._linear(constraint)
            case "nonlinear":
                body = f"({self._expression(pointer.getExprNonlinear(constraint))})"
                sides = real.getLhsNonlinear(constraint), real.getRhsNonlinear(constraint)
                return self._between(body, *sides)
            case "SOS1" | "SOS2" as kind:
                return self._weighted(constraint, kind)
            case "cardinality":
                most = integer.getCardvalCardinality(self._scip, constraint)
                return f"{self._weighted(constraint, 'Cardinality')} <= {most}"
            case "bounddisjunction":
                return self._bound_disjunction(constraint)
        return self._as_scip_prints(index)

    def _members(self, constraint: Pointer, kind: str) -> list[str]:
        count = getattr(integer, f"getNVars{kind}")(self._scip, constraint)
        variables = getattr(pointers, f"getVars{kind}")(self._scip, constraint)[:count]
        return list(map(self._name, variables))

    def _linear(self, row: Pointer) -> str:
        names = self._members(row, "Linear")
        values = reals.getValsLinear(self._scip, row)[: len(names)]
        body = " ".join(f"{value:+}{name}" for value, name in zip(values, names, strict=True))
        sides = real.getLhsLinear(self._scip, row), real.getRhsLinear(self._scip, row)
        return self._between(body or "0", *sides)

    def _between(self, body: str, lhs: float, rhs: float) -> str:
        has_lhs, has_rhs = lhs > -self._problem.infinity, rhs < self._problem.infinity
        if has_lhs and has_rhs:
            return f"{body} == {rhs!r}" if lhs == rhs else f"{lhs!r} <= {body} <= {rhs!r}"
        if has_lhs:
            return f"{body} >= {lhs!r}"
        return f"{body} <= {rhs!r}" if has_rhs else f"{body} [free]"

    def _weighted(self, constraint: Pointer, kind: str) -> str:
        names = self._members(constraint, kind)
        given = getattr(reals, f"getWeights{kind}")(self._scip, constraint)
        weights = given[: len(names)] if given else range(1, len(names) + 1)
        return ", ".join(f"{name} ({each!r})" for name, each in zip(names, weights, strict=True))

    def _bound_disjunction(self, constraint: Pointer) -> str:
        is_upper = integers.getBoundtypesBounddisjunction(self._scip, constraint)
        bounds = reals.getBoundsBounddisjunction(self._scip, constraint)
        literals = (
            f"{name} {'<=' if is_upper[k] else '>='} {bounds[k]!r}"
            for k, name in enumerate(self._members(constraint, "Bounddisjunction"))
        )
        return f"bounddisjunction({', '.join(literals)})"

    def _expression(self, node: Pointer) -> str:
        kind = text.exprhdlrGetName(pointer.exprGetHdlr(node)).decode()
        if kind == "var":
            return self._name(pointer.getVarExprVar(node))
        children = pointers.exprGetChildren(node)[: integer.exprGetNChildren(node)]
        parts = [f"({self._expression(child)})" for child in children]
        match kind:
            case "val":
                return repr(real.getValueExprValue(node))
            case "sum":
                factors = reals.getCoefsExprSum(node)
                terms = "".join(f"{factors[k]:+}*{part}" for k, part in enumerate(parts))
                return f"{real.getConstantExprSum(node)!r}{terms}"
            case "prod":
                factor = real.getCoefExprProduct(node)
                return "*".join(parts if parts and factor == 1 else [f"({factor!r})", *parts])
            case "pow":
                return f"{parts[0]}^({real.getExponentExprPow(node)!r})"
            case "signpower":
                return f"signpower({parts[0]},{real.getExponentExprPow(node)!r})"
        return f"{kind}{parts[0]}"  # exp, log, sin and their like

    @cached_property
    def _printed(self) -> tuple[list[str], dict[str, str]]:
        """SCIP's lines, and our names for the generic ones in them."""
        first = self._problem.model.getParam("write/genericnamesoffset")
        names = {f"x{j}": name for j, name in enumerate(self._columns.values(), start=first)}
        names |= {f"c{i}": name for i, name in enumerate(self._rows)}
        return self._problem.printed_constraints(), names

    def _as_scip_prints(self, index: int) -> str:
        """For indicators, logical constraints and the rest, whose numbers are mostly whole."""
        lines, names = self._printed
        # An inner constraint keeps its name, which may be anything.
        body = re.sub(r"(  \[\w+\]) <.*?>: ", r"\1 <part>: ", lines[index].partition(">: ")[2])
        return re.sub(r"(?<=[<~])[xc]\d+(?=>)", lambda generic: names[generic[0]], body)
