"""How much of a run's time or solves is spent."""

import math
import time

from fastbranch._training.checkpoint import Checkpoint

_REPORT_SECONDS = 2.5  # kept back for the statistics and the report


class Budget:
    """Stages end at shares of the whole. A run by iterations alone has no shares to keep."""

    def __init__(self, state: Checkpoint, started: float) -> None:
        self._state, self._origin = state, started - state.seconds
        self.seconds, self._solves = state.config._seconds, state.config.solves

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._origin

    @property
    def share_spent(self) -> float:
        by_solves = self._state.solves / (self._solves or math.inf)
        return max(self.elapsed / (self.seconds or math.inf), by_solves)

    def deadline(self, share: float) -> float:
        """On the monotonic clock."""
        if self.seconds is None:
            return math.inf
        return self._origin + share * (self.seconds - min(_REPORT_SECONDS, self.seconds / 4))

    def solves_left(self, share: float) -> float:
        """Under a budget of solves; otherwise there is no end to them."""
        return share * self._solves - self._state.solves if self._solves else math.inf

    def affordable(self, share: float, seconds_each: float | None = None) -> float:
        """How many more solves fit before this share is reached."""
        each = max(seconds_each or self._state.candidate_seconds, 1e-5)
        return min(self.solves_left(share), (self.deadline(share) - time.monotonic()) / each)
