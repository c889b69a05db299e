"""Which worker gets which jobs of a batch."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from weakref import WeakKeyDictionary

from fastbranch._instances.instance import Instance
from fastbranch._solving.jobs import Case, Job, Result

Homes = WeakKeyDictionary[Instance, dict[int, str]]  # each case's worker, by instance and seed


class Backlog:
    """A case's jobs go to one worker, and to the same one in later batches.

    If they are `timed`, its results come out together, or it is solved anew elsewhere. If not, an
    idle worker may take some of them over.
    """

    def __init__(
        self, jobs: Sequence[Job], homes: Homes, workers: Collection[str], *, timed: bool
    ) -> None:
        self.unfinished = self.waiting = len(jobs)
        self._cases = [job.case for job in jobs]
        self._sizes = Counter(self._cases)
        self._homes = homes
        self._timed = timed
        self._free: deque[list[int]] = deque()
        self._queues: defaultdict[str, deque[int]] = defaultdict(deque)
        self._owed: defaultdict[str, set[int]] = defaultdict(set)  # queued, running or held
        self._held: defaultdict[Case, list[tuple[int, Result]]] = defaultdict(list)
        for case, positions in self._by_case(range(len(jobs))).items():
            home = homes.get(case.instance, {}).get(case.seed)
            if home is not None and home in workers:
                self._assign(home, positions)
            else:
                self._free.append(positions)

    def take(self, worker: str, most: int) -> list[int]:
        """The positions of the worker's next jobs."""
        queue = self._queues[worker]
        while len(queue) < most and self._free:
            positions = self._free.popleft()
            case = self._cases[positions[0]]
            self._homes.setdefault(case.instance, {})[case.seed] = worker
            self._assign(worker, positions)
        if not queue and not self._timed:
            self._take_over(worker, most)
        taken = [queue.popleft() for _ in range(min(most, len(queue)))]
        self.waiting -= len(taken)
        return taken

    def finish(self, worker: str, position: int, result: Result) -> list[tuple[int, Result]]:
        """The results that may now come out."""
        case = self._cases[position]
        self._held[case].append((position, result))
        if self._timed and len(self._held[case]) < self._sizes[case]:
            return []
        released = self._held.pop(case)
        self._owed[worker].difference_update(position for position, _ in released)
        self.unfinished -= len(released)
        return released

    def give_back(self, worker: str) -> None:
        """Puts all that the worker owes first in line."""
        owed = self._owed.pop(worker, set())
        self.waiting += len(owed) - len(self._queues.pop(worker, ()))
        for case, positions in reversed(self._by_case(sorted(owed)).items()):
            self._held.pop(case, None)
            self._free.appendleft(positions)

    def _assign(self, worker: str, positions: list[int]) -> None:
        self._queues[worker].extend(positions)
        self._owed[worker].update(positions)

    def _take_over(self, worker: str, most: int) -> None:
        busiest, queue = max(self._queues.items(), key=lambda item: len(item[1]))
        positions = sorted(queue.pop() for _ in range(min(most, len(queue))))
        self._owed[busiest].difference_update(positions)
        self._assign(worker, positions)

    def _by_case(self, positions: Iterable[int]) -> dict[Case, list[int]]:
        grouped = defaultdict(list)
        for position in positions:
            grouped[self._cases[position]].append(position)
        return grouped
