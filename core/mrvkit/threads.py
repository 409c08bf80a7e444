"""Work that a library does outside Python's lock, spread over the cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

Result = TypeVar("Result")


def on_all_cores(work: Callable[[bytes], Result], chunks: Iterator[bytes], most: int) -> Iterator[Result]:
    """In order, on `most` threads at most, with only a few chunks in memory."""
    workers = min(os.cpu_count() or 1, most)
    with ThreadPoolExecutor(workers) as pool:
        running = deque(pool.submit(work, chunk) for chunk in islice(chunks, 2 * workers))
        while running:
            running.extend(pool.submit(work, chunk) for chunk in islice(chunks, 1))
            yield running.popleft().result()
