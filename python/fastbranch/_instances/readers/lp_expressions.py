"""The sums of terms in an LP file's objective and rows."""

import re
from dataclasses import dataclass, field
from itertools import compress

from fastbranch._instances.readers.canonical import ZERO
from fastbranch._instances.readers.lp_tokens import INFINITE, Tokens
from fastbranch._instances.readers.names import quoted

_PLAIN_TERMS = re.compile(r"(?:\+n?v(?![*^:]))++")
_IS_NAME = bytes(kind == ord("v") for kind in range(256))


@dataclass
class Expression:
    terms: list[str] = field(default_factory=list)  # in SCIP's spelling
    nonzeros: int = 0
    constant: float = 0.0


class Expressions:
    """Reads expressions, and keeps the names of the variables that it meets."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self.variables: set[str] = set()

    def variable(self) -> str:
        name = self._tokens.name()
        self._tokens.take("vk", "a variable")
        self.variables.add(name)
        return name

    def verbatim(self, end: int) -> str:
        """The tokens up to `end`, which SCIP reads rightly as they are."""
        tokens = self._tokens
        texts = tokens.texts[tokens.at : end]
        self.variables.update(
            compress(texts, tokens.kinds[tokens.at : end].encode().translate(_IS_NAME))
        )
        tokens.at = end
        return " ".join(texts)

    def objective(self) -> Expression:
        return self._sum(1, squares=2, right=False)  # SCIP halves the objective's brackets

    def left_side(self) -> Expression:
        return self._sum(1, squares=1, right=False)

    def right_side(self) -> Expression:
        """Moved to the left. It ends with its line, as the next row may start with a sign."""
        return self._sum(-1, squares=1, right=True)

    def _sum(self, factor: int, *, squares: int, right: bool) -> Expression:
        tokens, total = self._tokens, Expression()
        if right or tokens.kind() in "+n0[" or self._at_variable():
            self._term(total, factor, squares, right)
        while tokens.kind() in "+[" and not (right and tokens.starts_line()):
            plain = None if right else _PLAIN_TERMS.match(tokens.kinds, tokens.at)
            if plain:
                total.terms.append(self.verbatim(plain.end()))
                total.nonzeros += plain[0].count("v")
            else:
                self._term(total, factor, squares, right)
        if tokens.kind() in "*^":
            raise tokens.error("a product of variables must stand in square brackets")
        return total

    def _term(self, total: Expression, factor: int, squares: int, right: bool) -> None:
        tokens = self._tokens
        value = float(factor * tokens.sign())
        if self._is_infinity() or (right and tokens.text().lower() in INFINITE):
            tokens.at += 1
            total.constant += value * 1e300
            return
        if tokens.skip("n0"):
            value *= min(float(tokens.text(-1)), 1e300)
            ends = (right and tokens.starts_line()) or not (
                tokens.kind() == "[" or self._at_variable(right)
            )
            if not tokens.skip("*") and ends:
                total.constant += value
                return
        if tokens.skip("["):
            total.terms.append(self._products(value * squares))
        else:
            total.terms.append(f"{value:+} {self.variable()}")
            total.nonzeros += abs(value) > ZERO

    def _is_infinity(self) -> bool:
        """As in `-inf <= x + y <= 3`, unless a variable has that name."""
        tokens = self._tokens
        return (
            tokens.text().lower() in INFINITE
            and tokens.text(-1) == "-"
            and tokens.kind(1) == "="
            and tokens.kind(-2) == ":"
            and not tokens.by_pulp
            and tokens.name() not in self.variables
        )

    def _at_variable(self, right: bool = False) -> bool:
        """Where an expression may also end, before a label or a header."""
        tokens = self._tokens
        if tokens.kind() not in "vk" or tokens.kind(1) == ":":
            return False
        _, length = tokens.header()
        if length != 1:
            return length == 0 or tokens.kind(1) == "+"
        if right:
            return tokens.name() in self.variables
        return not tokens.starts_line() or (tokens.kind(1) in "+=" and not tokens.starts_line(1))

    def _products(self, factor: float) -> str:
        tokens, products = self._tokens, list[tuple[float, str]]()
        while not tokens.skip("]"):
            if products and tokens.kind() != "+":
                raise tokens.unexpected("a sign or ']'")
            value = tokens.sign() * (float(tokens.text(-1)) if tokens.skip("n0") else 1.0)
            first = self.variable()
            if tokens.kind() in "vk" or tokens.take("*^", "'*' or '^'") == "*":
                products.append((value, f"{first} * {self.variable()}"))
            elif float(tokens.take("n0", "an exponent")) == 2:
                products.append((value, f"{first} ^2"))
            else:
                raise tokens.error(f"only squares are supported, not this power of {quoted(first)}")
        if tokens.skip("/"):
            factor /= float(tokens.take("n", "a divisor"))
        inside = " ".join(f"{factor * value:+} {product}" for value, product in products)
        return f"+ [ {inside} ]" if products else ""
