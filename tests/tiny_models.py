"""Random models of each of SCIP's constraint classes, small enough to try every point.

Continuous variables have the coefficients 1 and -1, and only the first row holds two of them. So
some optimum is whole, and the whole points are all that must be tried.
"""

import random
import tempfile
from functools import reduce
from pathlib import Path

import numpy as np
import pyscipopt

_KINDS = {"b": "binary", "i": "integer", "c": "continuous"}


class TinyModel:
    """Linear rows, and constraints of the given classes. `optimum` is None if it is infeasible."""

    def __init__(self, classes, seed):
        self.rng = rng = random.Random(f"{classes} {seed}")
        scheduling = "cumulative" in classes
        counts = (3, 5, 1) if scheduling else rng.choice([(12, 1, 2), (8, 3, 2), (14, 1, 1)])
        self.binaries, self.integers, self.reals = (
            [f"{kind}{j}" for j in range(count)] for kind, count in zip("bic", counts, strict=True)
        )
        self.bounds = dict.fromkeys(self.binaries, (0, 1))
        for name in self.integers + self.reals:
            low = 0 if scheduling else rng.choice([0, 0, -1, -2])
            self.bounds[name] = (low, low + (6 if scheduling else 3))
        axes = np.ix_(
            *(np.arange(low, high + 1, dtype=np.int16) for low, high in self.bounds.values())
        )
        self.x = dict(zip(self.bounds, axes, strict=True))
        self.profit = {name: rng.randint(-8, 30) for name in self.bounds}
        if rng.random() < 0.3:  # room for symmetry and dual reductions
            self.profit = {name: rng.randint(0, 2) for name in self.bounds}
        self._feasible, self._lines, self._calls = np.True_, [], []

        self._require(*self._capacity(self.reals))
        for _ in range(rng.randint(0, 2)):
            self._require(*self._capacity([]))
        for _ in range(rng.randint(0, 2)):
            self._require(*_linear(self))
        for name in classes:
            for _ in range(rng.randint(1, 4)):
                self._require(*(CLASSES | FORMS)[name](self))
        profits, feasible = np.broadcast_arrays(self.value(self.profit), self._feasible)
        self.optimum = int(profits[feasible].max()) if feasible.any() else None

    def build(self, model=None):
        """Reads the model into PySCIPOpt, whose methods add the classes that they can."""
        model = model or pyscipopt.Model()
        model.hideOutput()
        variables = [
            f"  [{_KINDS[name[0]]}] <{name}>: obj={self.profit[name]}, "
            f"original bounds=[{low},{high}]"
            for name, (low, high) in self.bounds.items()
        ]
        head = ["STATISTICS", "  Problem name : tiny", "OBJECTIVE", "  Sense : maximize"]
        lines = [*head, "VARIABLES", *variables, "CONSTRAINTS", *self._lines, "END", ""]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "tiny.cip")
            path.write_text("\n".join(lines))
            model.readProblem(str(path))
        by_name = {variable.name: variable for variable in model.getVars()}
        for call in self._calls:
            call(model, by_name)
        return model

    def value(self, terms, x=None):
        if x:
            return sum(a * x[name] for name, a in terms.items())
        return sum(a * self.x[name] for name, a in reversed(terms.items()))  # quicker in NumPy

    def pick(self, names, least, most):
        return self.rng.sample(names, min(self.rng.randint(least, most), len(names)))

    def row(self, without=None):
        """Terms and a right-hand side that cuts some points off."""
        names = self.pick([n for n in self.binaries + self.integers if n != without], 1, 4)
        terms = {name: self.rng.choice([-3, -1, 1, 1, 2, 5, 7]) for name in names}
        if self.rng.random() < 0.4:
            terms[self.rng.choice(self.reals)] = self.rng.choice([-1, 1])
        values = self.value(terms)
        return terms, self.rng.randint(int(values.min()), int(values.max()) - 1)

    def _capacity(self, reals):
        weights = {name: self.rng.randint(1, 40) for name in self.binaries + self.integers}
        terms = weights | {name: self.rng.choice([-1, 1]) for name in reals}
        values = self.value(terms)
        rhs = int(values.max()) * 3 // 5
        return values <= rhs, f"[linear] <>: {_text(terms)} <= {rhs}"

    def _require(self, holds, constraint):
        """Takes a line of a CIP file or a call, but seldom one that leaves no point."""
        feasible = self._feasible & holds
        if feasible.any() or self.rng.random() < 0.1:
            self._feasible = feasible
            if isinstance(constraint, str):
                self._lines.append(f"  {constraint.replace('<>', f'<r{len(self._lines)}>')};")
            else:
                self._calls.append(constraint)


def _text(terms):
    return " ".join(f"{a:+}<{name}>[{name[0].upper()}]" for name, a in terms.items())


def _listed(names, separator=","):
    return separator.join(f"<{name}>" for name in names)


def _of(variables, names):
    return [variables[name] for name in names]


def _nonzeros(m, names):
    return sum((m.x[name] != 0).astype(int) for name in names)


def _linear(m):
    terms, rhs = m.row()
    sign = m.rng.choice(["<=", "<=", "=="])
    holds = m.value(terms) <= rhs if sign == "<=" else m.value(terms) == rhs
    return holds, f"[linear] <>: {_text(terms)} {sign} {rhs}"


def _knapsack(m):
    terms = {name: m.rng.randint(1, 30) for name in m.pick(m.binaries, 3, 8)}
    room = sum(terms.values()) // 2
    return m.value(terms) <= room, f"[knapsack] <>: {_text(terms)} <= {room}"


def _setppc(m):
    terms = dict.fromkeys(m.pick(m.binaries, 2, 4), 1)
    sign, compare = m.rng.choice([("<=", np.less_equal), ("==", np.equal)])
    return compare(m.value(terms), 1), f"[setppc] <>: {_text(terms)} {sign} 1"


def _logicor(m):
    names = m.pick(m.binaries, 2, 4)
    return _nonzeros(m, names) >= 1, f"[logicor] <>: logicor({_listed(names)})"


def _varbound(m):
    name, switch, big = m.rng.choice(m.reals), m.rng.choice(m.binaries), m.rng.choice([2, 1000])
    line = f"[varbound] <>: <{name}>[C] -{big}<{switch}>[B] <= 0"
    return m.x[name] <= big * m.x[switch], line


def _gate(method, function):
    def add(m):
        result, *names = m.pick(m.binaries, 3, 5)
        holds = m.x[result] == reduce(function, _of(m.x, names))
        return holds, lambda model, v: getattr(model, method)(_of(v, names), v[result])

    return add


def _linear_or(m):
    """Presolving finds the gate in these rows."""
    result, *inputs = m.pick(m.binaries, 3, 5)

    def add(model, v):
        for each in inputs:
            model.addCons(v[each] <= v[result])
        model.addCons(v[result] <= pyscipopt.quicksum(_of(v, inputs)))

    return m.x[result] == (_nonzeros(m, inputs) > 0), add


def _xor(m):
    names, odd = m.pick(m.binaries, 2, 6), m.rng.random() < 0.5
    return _nonzeros(m, names) % 2 == odd, lambda model, v: model.addConsXor(_of(v, names), odd)


def _indicator(m):
    switch, on = m.rng.choice(m.binaries), m.rng.random() < 0.7
    terms, rhs = m.row(without=switch)
    return (m.x[switch] != on) | (m.value(terms) <= rhs), lambda model, v: model.addConsIndicator(
        m.value(terms, v) <= rhs, v[switch], activeone=on
    )


def _sos1(m):
    names = m.pick(m.integers + m.reals + m.binaries[:3], 2, 4)
    return _nonzeros(m, names) <= 1, lambda model, v: model.addConsSOS1(_of(v, names))


def _sos2(m):
    names = m.pick(m.integers + m.reals + m.binaries[:3], 3, 5)
    apart = [(one, other) for j, one in enumerate(names) for other in names[j + 2 :]]
    holds = reduce(np.logical_and, (_nonzeros(m, pair) <= 1 for pair in apart))
    return holds, lambda model, v: model.addConsSOS2(_of(v, names))


def _piecewise(m):
    """As Pyomo writes it. The weights of its points stand in equations, which presolving solves."""
    argument = {name: m.rng.randint(1, 6) for name in m.pick(m.binaries + m.integers, 3, 6)}
    reach = m.value(argument)
    low, high = int(reach.min()), int(reach.max())
    points = [low, *sorted(m.pick(range(low + 1, high), 1, 4)), high]
    slopes = [m.rng.randint(-3, 6) for _ in points[1:]]
    heights = [0, *np.cumsum(np.diff(points) * slopes).tolist()]
    terms, _ = m.row()
    side = np.interp(reach, points, heights).round() + m.value(terms)
    rhs = int(np.median(side))

    def add(model, v):
        weights, height = [model.addVar() for _ in points], model.addVar(lb=None)
        model.addCons(pyscipopt.quicksum(weights) == 1)
        for values, total in ((points, m.value(argument, v)), (heights, height)):
            model.addCons(sum(a * w for a, w in zip(values, weights, strict=True)) == total)
        model.addCons(height + m.value(terms, v) <= rhs)
        model.addConsSOS2(weights)

    return side <= rhs, add


def _semicontinuous(m):
    name = m.rng.choice(m.integers + m.reals)
    least = m.rng.randint(2, 3)
    line = f"[bounddisjunction] <>: bounddisjunction(<{name}> <= 0, <{name}> >= {least})"
    return (m.x[name] <= 0) | (m.x[name] >= least), line


def _cardinality(m):
    names, most = m.pick(list(m.bounds), 3, 6), m.rng.randint(1, 2)
    holds = _nonzeros(m, names) <= most
    return holds, lambda model, v: model.addConsCardinality(_of(v, names), most)


def _bounddisjunction(m):
    low, high = (m.rng.choice(m.integers + m.reals) for _ in range(2))
    below, above = m.bounds[low][0] + m.rng.randint(0, 1), m.bounds[high][0] + 3
    line = f"[bounddisjunction] <>: bounddisjunction(<{low}> <= {below}, <{high}> >= {above})"
    return (m.x[low] <= below) | (m.x[high] >= above), line


def _nonlinear(m):
    pairs = [m.pick(m.binaries[:4] + m.integers, 2, 2) for _ in range(m.rng.randint(1, 3))]
    factors = [m.rng.choice([-3, -1, 1, 2, 4]) for _ in pairs]
    bent, shape = m.rng.choice(m.integers), m.rng.choice(["square", "cube", "abs", "none"])
    terms, _ = m.row()

    def side(x):
        curves = {"square": x[bent] ** 2, "cube": x[bent] ** 3, "abs": abs(x[bent]), "none": 0}
        products = sum(f * x[a] * x[b] for f, (a, b) in zip(factors, pairs, strict=True))
        return products + curves[shape] + m.value(terms, x)

    rhs = int(np.median(side(m.x)))
    return side(m.x) <= rhs, lambda model, v: model.addCons(side(v) <= rhs)


def _pseudoboolean(m):
    products = [(m.rng.choice([-2, 1, 3]), m.pick(m.binaries, 2, 3)) for _ in range(3)]
    total = sum(a * reduce(np.multiply, _of(m.x, names)) for a, names in products)
    text = " ".join(f"{a:+} {_listed(names, '')}" for a, names in products)
    return total <= 1, f"[pseudoboolean] <>: {text} <= 1"


def _cumulative(m):
    names, capacity = m.pick(m.integers, 3, 5), m.rng.randint(4, 6)
    lengths, needs = ([m.rng.randint(1, 4) for _ in names] for _ in range(2))
    jobs = list(zip(_of(m.x, names), lengths, needs, strict=True))
    holds = reduce(
        np.logical_and,
        (
            sum(need * ((start <= t) & (t < start + length)) for start, length, need in jobs)
            <= capacity
            for t in range(11)
        ),
    )
    return holds, lambda model, v: model.addConsCumulative(_of(v, names), lengths, needs, capacity)


def _disjunction(m):
    rows = [m.row() for _ in range(m.rng.randint(2, 3))]
    holds = reduce(np.logical_or, (m.value(terms) <= rhs for terms, rhs in rows))
    return holds, lambda model, v: model.addConsDisjunction(
        [m.value(terms, v) <= rhs for terms, rhs in rows]
    )


def _conjunction(m):
    rows = [m.row() for _ in range(2)]
    parts = ", ".join(f"[linear] <>: {_text(terms)} <= {rhs}" for terms, rhs in rows)
    holds = reduce(np.logical_and, (m.value(terms) <= rhs for terms, rhs in rows))
    return holds, f"[conjunction] <>: conjunction({parts})"


def _superindicator(m):
    switch = m.rng.choice(m.binaries)
    terms, rhs = m.row(without=switch)
    line = f"[superindicator] <>: <{switch}>[B] = 1 -> [linear] <>: {_text(terms)} <= {rhs}"
    return (m.x[switch] == 0) | (m.value(terms) <= rhs), line


def _linking(m):
    if any("[linking]" in line for line in m._lines):  # a variable may be linked only once
        return _linear(m)
    name = m.integers[0]
    values = [value for value in m.x[name].flat if value][:3]
    terms = dict(zip(m.binaries, values, strict=False))
    holds = (_nonzeros(m, terms) == 1) & (m.value(terms) == m.x[name])
    return holds, f"[linking] <>: <{name}> = {_text(terms).replace('[B]', '')}"


def _not_below(m, first, second):
    """Whether the first binaries, read as a number, are at least the second."""
    digits = [2**j for j in reversed(range(len(first)))]
    one, other = (m.value(dict(zip(names, digits, strict=True))) for names in (first, second))
    return one >= other


def _ordered_columns(handler, word):
    def add(m):
        names = m.pick(m.binaries, 6, 6)
        rows = list(zip(names[::2], names[1::2], strict=False))
        holds = _not_below(m, *zip(*rows, strict=True))
        if word == "packOrbitope":
            holds = reduce(np.logical_and, (_nonzeros(m, row) <= 1 for row in rows), holds)
        return holds, f"[{handler}] <>: {word}({'.'.join(map(_listed, rows))})"

    return add


def _symresack(m):
    names = m.pick(m.binaries, 3, 3)
    line = f"[symresack] <>: symresack([{_listed(names)}],[1,2,0])"
    return _not_below(m, names, [names[2], names[0], names[1]]), line


# By the names of SCIP's constraint handlers.
CLASSES = {
    "linear": _linear,
    "knapsack": _knapsack,
    "setppc": _setppc,
    "logicor": _logicor,
    "varbound": _varbound,
    "and": _gate("addConsAnd", np.minimum),
    "or": _gate("addConsOr", np.maximum),
    "xor": _xor,
    "indicator": _indicator,
    "SOS1": _sos1,
    "SOS2": _sos2,
    "bounddisjunction": _bounddisjunction,
    "nonlinear": _nonlinear,
    "pseudoboolean": _pseudoboolean,
    "cardinality": _cardinality,
    "cumulative": _cumulative,
    "disjunction": _disjunction,
    "conjunction": _conjunction,
    "superindicator": _superindicator,
    "linking": _linking,
    "orbisack": _ordered_columns("orbisack", "fullOrbisack"),
    "orbitope_full": _ordered_columns("orbitope_full", "fullOrbitope"),
    "orbitope_pp": _ordered_columns("orbitope_pp", "packOrbitope"),
    "symresack": _symresack,
    "linear or": _linear_or,
}
# Some of them as modelling layers and SCIP's readers make them.
FORMS = {"piecewise": _piecewise, "semicontinuous": _semicontinuous}
