"""How a batch is shared among workers that come and go."""

from collections import defaultdict

from hypothesis import given, settings
from hypothesis import strategies as st

from fastbranch._solving.cluster.backlog import Backlog, Homes
from support import SMALL, instances, job, result

WORKERS = ("a", "b", "c")
JOBS = [job(instance) for instance in instances(SMALL, 4) for _ in range(3)]

MOVES = st.lists(
    st.tuples(
        st.sampled_from(["take", "finish", "die"]), st.sampled_from(WORKERS), st.integers(1, 4)
    )
)


def play(backlog, moves):
    """Which worker each result came from."""
    running, released = defaultdict(list), []
    to_the_end = [(move, w, 2) for w in WORKERS for move in ("take", "finish")] * len(JOBS)
    for move, worker, size in [*moves, *to_the_end]:
        if move == "take":
            running[worker] += backlog.take(worker, size)
        elif move == "die":
            running.pop(worker, None)
            backlog.give_back(worker)
        else:
            for position in running.pop(worker, []):
                released += backlog.finish(worker, position, result(name=worker))
    assert (backlog.unfinished, backlog.waiting) == (0, 0)
    assert sorted(position for position, _ in released) == list(range(len(JOBS)))
    return [each.name for _, each in sorted(released, key=lambda pair: pair[0])]


@settings(max_examples=200)
@given(MOVES, st.booleans())
def test_each_result_comes_once_and_timed_cases_from_one_worker(moves, timed):
    solvers = play(Backlog(JOBS, Homes(), WORKERS, timed=timed), moves)
    assert not timed or solvers[0::3] == solvers[1::3] == solvers[2::3]


@given(MOVES)
def test_timed_cases_return_to_their_worker(moves):
    homes = Homes()
    first = play(Backlog(JOBS, homes, WORKERS, timed=True), moves)
    assert play(Backlog(JOBS, homes, WORKERS, timed=True), [("take", "c", 4)]) == first


def test_an_idle_worker_takes_over_counted_jobs_only():
    for timed, expected in ((False, [2]), (True, [])):
        backlog = Backlog(JOBS[:3], Homes(), WORKERS, timed=timed)
        assert (backlog.take("a", 1), backlog.take("b", 1)) == ([0], expected)
