"""Tells a suspended worker by its heartbeats. Dask itself waits five minutes for one."""

from collections.abc import Mapping

_LEAST_PATIENCE, _MOST_PATIENCE = 5, 60  # roll calls, which are a second apart
_WORKERS_PER_ROLL_CALL = 25  # of more patience, since Dask spaces a large cluster's heartbeats
_SHARE_OF_WORK = 0.1  # a long solve is worth a longer wait


class Pulse:
    """Counts roll calls, not seconds: a pause of ours or the scheduler's is no worker's fault."""

    def __init__(self) -> None:
        self.silent: set[str] = set()
        self._patience = _LEAST_PATIENCE
        self._beats: dict[str, tuple[float, int]] = {}  # the last, and the roll calls since

    def note(self, beats: Mapping[str, float], at_stake: Mapping[str, float]) -> None:
        """`at_stake` holds the seconds of work that would be lost with each worker."""
        unchanged = {
            worker: (last, missed + 1)
            for worker, (last, missed) in self._beats.items()
            if beats.get(worker) == last
        }
        self._beats = {worker: unchanged.get(worker, (beat, 0)) for worker, beat in beats.items()}
        if (self.silent & beats.keys()) - unchanged.keys():  # one came back, so we were hasty
            self._patience = min(2 * self._patience, _MOST_PATIENCE)
        patience = self._patience + len(beats) // _WORKERS_PER_ROLL_CALL
        self.silent = {
            worker
            for worker, (_, missed) in unchanged.items()
            if worker in self.silent
            or missed >= max(patience, _SHARE_OF_WORK * at_stake.get(worker, 0.0))
        }
