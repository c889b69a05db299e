"""A run from start to end. It yields whenever its state may be saved."""

from collections.abc import Generator

from fastbranch._training import final_test, guarding, policy
from fastbranch._training.arena import Arena
from fastbranch._training.kernel import evolution as kernel_evolution
from fastbranch._training.paper import protocol
from fastbranch._training.search import Search
from fastbranch._training.weights import evolution


def stages(arena: Arena) -> Generator[None, None, None]:
    state = arena.state
    is_paper = arena.config.optimizer == "one-plus-one"
    if state.stage == "search":
        for _ in Search(arena).steps():
            guarding.note_work(state)
            yield
        evolves = policy.next_use(arena.situation(state.memory.live_levels)) == "evolution"
        evolves |= bool(state.memory.evolves_kernel)
        state.stage = "test" if not evolves else "probe" if is_paper else "evolution"
        yield
    method = (
        protocol if is_paper else kernel_evolution if state.memory.evolves_kernel else evolution
    )
    if state.stage == "probe":
        protocol.probe(arena)
        state.stage = "evolution"
        yield
    if state.stage == "evolution":
        yield from method.evolve(arena)
        state.stage = "selection"
        yield
    if state.stage == "selection":
        yield from method.select(arena)
        state.stage = "test"
        yield
    if state.stage == "test":
        yield from final_test.steps(arena)
        state.stage = "done"
