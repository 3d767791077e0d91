"""Long work announces its progress here. Nothing shows unless a front end has set a display."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

display: ContextVar[Display | None] = ContextVar("display", default=None)


def task(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """`with task("Model 1", total=pairs) as advance:`, then `advance(done)` after each step."""
    show = display.get()
    return show(description, total) if show else nullcontext(lambda done: None)
