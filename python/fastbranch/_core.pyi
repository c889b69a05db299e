from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from numpy.typing import ArrayLike

class ScipError(Exception): ...

def bind_scip(library: bytes, /) -> None: ...
def scip_version() -> str: ...
def feature_meanings() -> dict[str, str]: ...
def feature_values(scip: object, /) -> dict[str, list[float]]: ...
def check_parameters(values: Sequence[tuple[str, int | float | str]], /) -> None: ...
def shut_down() -> None: ...

class Problem:
    def __init__(
        self,
        maximize: bool,
        offset: float,
        objective: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        types: ArrayLike,
        starts: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        lhs: ArrayLike,
        rhs: ArrayLike,
    ) -> None: ...
    @staticmethod
    def read(path: bytes, format: str, /) -> tuple[Problem, str]: ...
    @staticmethod
    def copy_of(scip: object, /) -> Problem: ...
    def write(self, path: bytes, format: str, /) -> None: ...
    def arrays(self) -> dict[str, Any] | None: ...

class Rule:
    def __init__(
        self, weights: Mapping[str, float], candidates: int | None, depth: int | None, /
    ) -> None: ...
    @property
    def strong_branches(self) -> bool: ...
    def attach(self, scip: object, /) -> None: ...

class Parameters:
    def __init__(self, values: Sequence[tuple[str, int | float | str]], /) -> None: ...

class Cost:
    time: ClassVar[Cost]
    nodes: ClassVar[Cost]
    iterations: ClassVar[Cost]

class Cap:
    def __init__(self, cost: Cost, ceiling: float, factor: float, slack: float, /) -> None: ...

class Job:
    def __init__(
        self,
        problem: Problem,
        rule: Rule | None,
        parameters: Parameters,
        seed: int,
        time_limit: float | None,
        cap: Cap | None,
        keep_solution: bool,
    ) -> None: ...

class Batch:
    def __init__(self, jobs: Sequence[Job], threads: int, /) -> None: ...
    def take(self, patience: float, /) -> list[tuple[int, dict[str, Any]]]: ...
    def cancel(self) -> None: ...
