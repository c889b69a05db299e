"""How much of a run's time, solves or iterations is spent."""

import math
import time

from fastbranch._training.checkpoint import Checkpoint
from fastbranch._training.config import TrainConfig

_DEFAULT_SECONDS = 600.0
_REPORT_SECONDS = 2.5  # kept back for the statistics and the report


def seconds_of(config: TrainConfig) -> float | None:
    return config.budget or (None if config.solves or config.iterations else _DEFAULT_SECONDS)


class Budget:
    """Stages end at shares of the whole. A run by iterations alone has no shares to keep."""

    def __init__(self, state: Checkpoint, started: float) -> None:
        config = state.config
        self._state = state
        self._origin = started - state.seconds
        self._solves = config.solves
        self.seconds = seconds_of(config)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._origin

    @property
    def share_spent(self) -> float:
        config = self._state.config
        return max(
            self.elapsed / (self.seconds or math.inf),
            self._state.solves / (self._solves or math.inf),
            0.9 * len(self._state.curve) / (config.iterations or math.inf),
        )

    def deadline(self, share: float) -> float:
        """On the monotonic clock."""
        if self.seconds is None:
            return math.inf
        return self._origin + share * (self.seconds - min(_REPORT_SECONDS, self.seconds / 4))

    def affordable(self, share: float, seconds_each: float) -> float:
        """How many more solves fit before this share is reached."""
        if self._solves is not None:
            return share * self._solves - self._state.solves
        return (self.deadline(share) - time.monotonic()) / max(seconds_each, 1e-4)

    def share_of(self, solves: int, seconds_each: float) -> float:
        if self._solves is not None:
            return solves / self._solves
        return solves * seconds_each / (self.seconds or math.inf)
