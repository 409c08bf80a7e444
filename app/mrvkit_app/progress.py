"""How a long job tells a front end that it goes on."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext


class Progress:
    """The progress of one job. This one shows nothing, and a front end overrides it."""

    def step(self, count: int = 1) -> None:
        """Note that so many more items are done."""

    def aside(self) -> AbstractContextManager[None]:
        """Make room while results are handed to the front end."""
        return nullcontext()


ShowProgress = Callable[[int | None, str], AbstractContextManager[Progress]]
"""Takes the number of items, if it is known, and a few words for the job."""


def no_progress(total: int | None, description: str) -> AbstractContextManager[Progress]:
    return nullcontext(Progress())
