"""Chooses where jobs run."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from fastbranch._base.errors import InputError
from fastbranch._solving.solver import Solver

if TYPE_CHECKING:
    from distributed import Client

ClusterLike: TypeAlias = "str | Client"


@contextmanager
def connected(cluster: "ClusterLike | None", threads: int | None) -> Iterator[Solver]:
    """The local pool, or a cluster once it has a worker. Workers bring their own threads."""
    if cluster is None:
        yield Solver(threads)
        return
    if find_spec("distributed") is None:
        raise InputError("a cluster needs Dask: install fastbranch with its extra [cluster]")
    from fastbranch._solving.cluster.client import client_for
    from fastbranch._solving.cluster.solver import ClusterSolver

    with client_for(cluster) as client:
        yield ClusterSolver(client)
