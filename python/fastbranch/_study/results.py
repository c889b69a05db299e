"""A finished study's solves, arranged as the paper reports them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fastbranch._base.errors import InputError
from fastbranch._base.folders import PLAN_FILE
from fastbranch._evaluation import folder as evaluation_folder
from fastbranch._evaluation.lp_bound import lp_bound
from fastbranch._evaluation.measurements import Measurements
from fastbranch._evaluation.plan import Plan
from fastbranch._solving.jobs import failed
from fastbranch._study.design import SETS, SUBSETS, Design, Run
from fastbranch._study.folder import stored_design

Grid = NDArray[np.float64]  # by strategy and instance

HIB, RB, FIRST_RULE = 0, 1, 2  # rows of a grid
EASY, HARD = "set5 easy", "set5 hard"
LP_GAP = "%LP"


@dataclass(frozen=True)
class Part:
    """Some test instances."""

    values: dict[str, Grid]  # by measure
    solved: NDArray[np.bool_]

    @property
    def instances(self) -> int:
        return int(self.solved.shape[1])

    def means(self, measure: str) -> NDArray[np.float64]:
        """NaN without instances."""
        return np.asarray(self.values[measure].sum(axis=1) / (self.instances or np.nan))

    def solved_by_all(self) -> "Part":
        """A count that the time limit cut short would reward the slower rule."""
        return self.only(np.flatnonzero(self.solved.all(axis=0)))

    def only(self, instances: NDArray[np.intp]) -> "Part":
        values = {measure: grid[:, instances] for measure, grid in self.values.items()}
        return Part(values, self.solved[:, instances])


@dataclass(frozen=True)
class Results:
    design: Design
    runs: list[Run]
    plan: Plan  # set 1's; all have the same strategies
    parts: dict[str, Part]  # sets 1 to 4, and set 5's halves
    subsets: list[Part]  # of set 5, the easiest first
    set5: Part
    left_out: list[str]  # why, for each such instance

    def mean_over_sets(self, names: Sequence[str], measure: str) -> NDArray[np.float64]:
        """The geometric mean of each strategy's averages."""
        means = [np.maximum(self.parts[name].means(measure), 1e-9) for name in names]
        return np.asarray(np.exp(np.log(means).mean(axis=0)))


def load(folder: Path) -> Results:
    design = stored_design(folder)
    measured = {name: _measurements(folder, name, design) for name in SETS}
    parts = {name: _part(each) for name, each in measured.items()}
    parts["set5"].values[LP_GAP] = _lp_gaps(measured["set5"], design)
    left_out = []
    for name, each in measured.items():
        faults = _faults(each)
        left_out += [f"Left out of {name}: {fault}" for fault in faults if fault]
        parts[name] = parts[name].only(np.flatnonzero([not fault for fault in faults]))
        if parts[name].instances < (SUBSETS if name == "set5" else 1):
            raise InputError(f"{folder}: too few instances remain. {left_out[-1]}")
    largest = parts.pop("set5")
    # The paper does not define hardness. Ours is HIB's time, and at the time limit its gap.
    order = np.lexsort((largest.values["gap"][HIB], largest.values["time"][HIB]))
    subsets = np.array_split(order, SUBSETS)
    parts[EASY] = largest.only(np.concatenate(subsets[: SUBSETS // 2]))
    parts[HARD] = largest.only(np.concatenate(subsets[SUBSETS // 2 :]))
    plan = measured["set1"].plan
    sixths = [largest.only(each) for each in subsets]
    return Results(design, design.runs, plan, parts, sixths, largest, left_out)


def _measurements(folder: Path, name: str, design: Design) -> Measurements:
    if (folder / name / PLAN_FILE).exists():
        measured = Measurements(*evaluation_folder.load(folder / name))
        if [rule.name for rule in measured.plan.rules[1:]] != [run.name for run in design.runs]:
            raise InputError(f"{folder / name}: holds other rules than this study's")
        if measured.instances == getattr(design.test, name):
            return measured
    raise InputError(f"{folder}: the study has not finished {name}; run it again to go on")


def _faults(measured: Measurements) -> list[str | None]:
    """For each instance, a failed solve or a disagreement."""
    columns = [measured.rows_of(column) for column in range(len(measured.strategies))]
    return [
        next(
            (f"{r.rule} failed on {r.instance}: {r.message}" for r in rows if failed(r.result)),
            None,
        )
        or disagreement
        for disagreement, *rows in zip(measured.disagreements, *columns, strict=True)
    ]


def _part(measured: Measurements) -> Part:
    values = {measure: np.array(each)[:, :, 0] for measure, each in measured.samples.items()}
    return Part(values, measured.solved[:, :, 0].T)


def _lp_gaps(measured: Measurements, design: Design) -> Grid:
    """Without a solution there is still the empty knapsack."""
    bounds = np.array([lp_bound(instance) for instance in design.instances("set5")], dtype=float)
    found = [
        [row.objective or 0.0 for row in measured.rows_of(column)]
        for column in range(len(measured.strategies))
    ]
    return np.asarray(100 * (bounds - found) / bounds)
