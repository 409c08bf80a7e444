"""Work that a library does outside Python's lock, spread over the cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[Chunk], Result], chunks: Iterator[Chunk], most: int) -> Iterator[Result]:
    """In order, on `most` threads at most, with only a few chunks in memory."""
    from concurrent.futures import ThreadPoolExecutor

    workers = min(cores(), most)
    with ThreadPoolExecutor(workers) as pool:
        running = deque(pool.submit(work, chunk) for chunk in islice(chunks, 2 * workers))
        while running:
            running.extend(pool.submit(work, chunk) for chunk in islice(chunks, 1))
            yield running.popleft().result()
