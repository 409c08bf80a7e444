"""A progress bar on standard error, shown only on a terminal and only once the work has proved long."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from mrvkit_app import Progress

if TYPE_CHECKING:
    from rich.progress import Progress as RichProgress

Item = TypeVar("Item")
_SECONDS_BEFORE_SHOWING = 1.0


class Bar(Progress):
    """A progress bar. Advance it with `step`. With no total it only shows that the work goes on."""

    def __init__(self, total: int | None, description: str) -> None:
        self._total, self._description, self._done = total, description, 0
        self._shown: RichProgress | None = None
        self._lock = threading.RLock()

    def show(self) -> None:
        from rich.console import Console
        from rich.progress import Progress as RichProgress

        with self._lock:
            self._shown = RichProgress(
                console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._shown.add_task(self._description, total=self._total, completed=self._done)
            self._shown.start()

    def step(self, count: int = 1) -> None:
        self._done += count
        if self._shown:
            self._shown.update(self._shown.task_ids[0], completed=self._done)

    def hide(self) -> None:
        with self._lock:
            if self._shown:
                self._shown.stop()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Takes the bar off the screen while something is printed."""
        with self._lock:
            self.hide()
            yield
            if self._shown:
                self._shown.start()


@contextmanager
def progress(total: int | None, description: str) -> Iterator[Bar]:
    bar = Bar(total, description)
    if not sys.stderr.isatty():
        yield bar
        return
    timer = threading.Timer(_SECONDS_BEFORE_SHOWING, bar.show)
    timer.start()
    try:
        yield bar
    finally:
        timer.cancel()
        timer.join()
        bar.hide()


def tracking(items: Iterable[Item], total: int, description: str) -> Iterator[Item]:
    """Show progress in a loop that prints as it goes.

    For a loop that prints as it goes: if that output is on the terminal, it is the progress, and there is no bar.
    """
    if sys.stdout.isatty():
        yield from items
        return
    with progress(total, description) as bar:
        for item in items:
            yield item
            bar.step()
