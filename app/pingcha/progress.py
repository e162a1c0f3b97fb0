"""Long work says how far it is. Whoever started it may listen, and may cancel it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Cancelled(BaseException):
    """A listener raises it to stop the work. Like an interrupt, it passes by handlers of errors."""


def report(stage: str, fraction: float) -> None:
    """`stage` is in the user's language, and `fraction` is how much of it is done."""
    if listener := _listener.get():
        listener(stage, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
