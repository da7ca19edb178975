"""Solves a batch on a Dask cluster. Files are read here and sent, so workers need none of them."""

import logging
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from nashqcp.batch.task import Done, Order, Task, loaded, perform, unsolved
from nashqcp.errors import NashqcpError, UsageError, reason

_SECONDS_TO_CONNECT = 4
_SECONDS_BETWEEN_COUNTS = 2.0
_TASKS_FOR_A_THREAD, _FEWEST_TASKS = 8, 16
_MOST_BYTES = 2**28  # Of games in flight


def connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask: install nashqcp with the extra 'cluster'"
        ) from None
    # What goes wrong is reported once, in a sentence, instead of in Dask's log.
    logging.disable()
    warnings.filterwarnings("ignore", module="distributed")
    try:
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # A bad address fails in many ways.
        cause = reason(error.__cause__ or error).rpartition(": ")[2]
        raise UsageError(f"the Dask scheduler at {address} cannot be reached ({cause})") from None


def solve_all(
    tasks: Iterator[Task], order: Order, client: Any, jobs: int | None, say: Callable[[str], None]
) -> Generator[Done, None, None]:
    """Results in the order of the tasks; at most `jobs` are in flight, if that is given."""
    flying: deque[tuple[str, int, Any]] = deque()
    counted_at, room, size = -_SECONDS_BETWEEN_COUNTS, 0, 0
    try:
        if not client.nthreads():
            say("the Dask scheduler has no workers yet; waiting for them")
        for task in tasks:
            if time.monotonic() - counted_at > _SECONDS_BETWEEN_COUNTS:
                counted_at, threads = time.monotonic(), sum(client.nthreads().values())
                room = jobs or max(_FEWEST_TASKS, _TASKS_FOR_A_THREAD * threads)
            task = loaded(task, order.limits)
            length = len(task.content) if isinstance(task.content, bytes) else 0
            flying.append((task.name, length, client.submit(_Call(task, order), pure=False)))
            size += length
            while flying and (len(flying) >= room or size > _MOST_BYTES or flying[0][2].done()):
                size -= flying[0][1]
                yield _collect(flying.popleft(), order)
        while flying:
            yield _collect(flying.popleft(), order)
    except NashqcpError:
        raise
    except (Exception, CancelledError) as error:
        raise NashqcpError(
            f"the Dask cluster failed ({reason(error)}); check that the scheduler is up and that"
            " every worker has nashqcp, then go on with --resume"
        ) from None
    finally:
        with suppress(Exception):
            client.close(timeout=2)


class _Call:
    """A callable, because Dask would look inside plain arguments for tasks of its own."""

    def __init__(self, task: Task, order: Order) -> None:
        self.task, self.order = task, order

    def __call__(self) -> Done:
        return perform(self.task, self.order)

    def __repr__(self) -> str:
        return "nashqcp"


def _collect(entry: tuple[str, int, Any], order: Order) -> Done:
    from distributed import KilledWorker

    name, _, future = entry
    try:
        done: Done = future.result()
    except KilledWorker:
        return unsolved(name, order, "failed", "every worker that tried this game died")
    return done
