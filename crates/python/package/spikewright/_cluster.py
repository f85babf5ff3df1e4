"""Tasks on a Dask cluster. Dask is imported only when a client is given."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

Answer = TypeVar("Answer")

# Each worker has this many tasks waiting for each of its threads, and the rest are not made yet.
_TASKS_PER_THREAD = 4
_FEWEST_TASKS = 16


def sent(client: Any, value: object) -> object:  # noqa: ANN401 (Dask's methods have no types)
    """What stands for `value` among a task's arguments.

    As a task's result, it reaches each worker once. Unlike scattered data, it outlives the workers that hold it.
    """
    return client.submit(pickle.loads, pickle.dumps(value), pure=False)


@contextmanager
def shared(client: Any, value: object) -> Iterator[object]:  # noqa: ANN401
    """The same, for a value that is taken off the cluster afterwards."""
    future = sent(client, value)
    try:
        yield future
    finally:
        client.cancel(future)


def thread_count(client: Any) -> int:  # noqa: ANN401
    """The threads of the workers that are there now."""
    return int(sum(client.nthreads().values()))


def finished(
    client: Any,  # noqa: ANN401
    work: Callable[..., Answer],
    tasks: Iterable[tuple[object, ...]],
) -> Generator[Answer, None, None]:
    """What `work` gives for each tuple of arguments, in the order in which they end. Closing it cancels the rest."""
    from distributed import as_completed

    waiting, running, ended = iter(tasks), set[Any](), as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    try:
        while True:
            # A cluster can grow meanwhile, as one does whose jobs wait in a queue.
            room = max(_FEWEST_TASKS, _TASKS_PER_THREAD * thread_count(client)) - len(running)
            for arguments in islice(waiting, max(room, 0)):
                future = client.submit(work, *arguments, pure=False)
                running.add(future)
                ended.add(future)  # type: ignore[no-untyped-call]
            if not running:
                return
            for future in ended.next_batch():  # type: ignore[no-untyped-call]
                running.remove(future)
                yield future.result()
    finally:
        client.cancel(list(running))
