"""The ledger: one entry for each solve of the search."""

from typing import Self

from pydantic import BaseModel, ConfigDict

from fastbranch._solving.jobs import Result, failed, finished
from fastbranch._training.space.factors import KERNEL, Choice

_LEAST_SHARE = 5e-4


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    instance: int  # its place in the training stream
    choice: Choice
    outcome: str  # finished, stopped or failed
    seconds: float
    nodes: int = 1
    iterations: int = 0
    objective: float | None = None
    dual_bound: float | None = None
    root_bound: float | None = None  # only stored ledgers have it
    tree_share: float = 0.0  # of the time
    profile: dict[str, tuple[float, float]] = {}  # each plugin's share of the time, and its yield
    incumbents: list[tuple[float, float]] = []  # only where no proof is needed

    @property
    def is_finished(self) -> bool:
        return self.outcome == "finished"

    def kernel_share(self, *, timed: bool) -> float:
        """Of the time, or else of the nodes."""
        share, nodes = self.profile.get(KERNEL, (0.0, 0.0))
        return min(share if timed else nodes / max(self.nodes, 1), 1.0)

    @classmethod
    def of(cls, result: Result, instance: int, choice: Choice, *, incumbents: bool = True) -> Self:
        wall = max(result.wall_seconds, 1e-9)
        return cls(
            instance=instance,
            choice=choice,
            outcome="finished" if finished(result) else "failed" if failed(result) else "stopped",
            seconds=round(result.seconds, 6),
            nodes=result.nodes,
            iterations=result.iterations,
            objective=result.objective,
            dual_bound=result.dual_bound,
            tree_share=round(1 - result._root_seconds / max(result.seconds, 1e-9), 3),
            profile={
                name: (round(seconds / wall, 4), found)
                for name, (seconds, found) in result._profile.items()
                if found or seconds > _LEAST_SHARE * wall
            },
            incumbents=list(result._incumbents) if incumbents else [],
        )
