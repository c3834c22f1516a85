"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from epigui.support.errors import InputError, quoted

_SECONDS_TO_CONNECT = 10


@contextmanager
def scheduler_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install EpiGUI with its "cluster" extra.') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answered at {quoted(address)}.") from None
    with client:
        yield client.get_executor(pure=False)
