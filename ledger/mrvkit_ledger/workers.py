"""Work spread over processes, with its results in order and only a few of them in memory."""

from __future__ import annotations

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import TypeVar

from mrvkit import MrvError

Result = TypeVar("Result")
_MOST_WORKERS = 60  # Windows allows no more


def in_workers(
    tasks: Iterable[Callable[[], Result]], workers: int, lost: str = "the check was not finished", ahead: int = 2
) -> Generator[Result, None, None]:
    """Yield the results of the tasks in order.

    Each task must pickle. `lost` says what it means if a process dies. `ahead` tasks are kept for each worker.
    """
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    workers, waiting = min(workers, _MOST_WORKERS), iter(tasks)
    # A forked copy of a process in which Polars has started its threads would wait for them for ever.
    pool = ProcessPoolExecutor(
        workers, get_context("spawn" if "polars" in sys.modules else None), initializer=_start_worker
    )
    try:
        running = deque(pool.submit(task) for task in islice(waiting, ahead * workers))
        while running:
            result = running.popleft().result()
            running.extend(pool.submit(task) for task in islice(waiting, 1))
            yield result
    except BrokenExecutor:
        raise MrvError(f"a calculating process died, so {lost}. Fix: free some memory, and try again.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    import multiprocessing
    import signal
    import threading

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    gc.freeze()
    gc.set_threshold(50_000)
