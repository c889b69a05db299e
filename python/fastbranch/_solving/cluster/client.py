"""The connection to a scheduler."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distributed import Client

from fastbranch._base.errors import InputError

_PATIENCE = 5  # seconds


@contextmanager
def client_for(cluster: object) -> Iterator[Client]:
    """A client of the user's own stays open."""
    if isinstance(cluster, Client):
        if cluster.asynchronous or cluster.status != "running":
            raise InputError("cluster: the Client must be connected, and not asynchronous")
        yield cluster
        return
    if not isinstance(cluster, str) or not cluster.strip():
        raise InputError(
            f"cluster: expected a scheduler's address or a distributed.Client, not {cluster!r:.60}"
        )
    try:
        client = Client(cluster, timeout=_PATIENCE, set_as_default=False)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{cluster}: not an address such as tcp://host:8786 ({error})") from None
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {cluster}: {error}") from None
    try:
        yield client
    finally:
        with suppress(TimeoutError):  # a suspended scheduler must not cost the results
            client.close(timeout=_PATIENCE)
