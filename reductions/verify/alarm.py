"""A last resort against code that never looks at its deadline, such as a reduction written in Python."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_RETRY = 0.1  # seconds between rings, should one come at a bad moment or be swallowed
_LONGEST = 1e8  # the system refuses much more


class Overdue(BaseException):
    """The alarm rang. Like KeyboardInterrupt, it passes through `except Exception`."""


@contextmanager
def alarm() -> Iterator[Callable[[float], object]]:
    """Gives a function that sets the alarm some seconds ahead, or with 0 turns it off.

    It never rings outside the main thread, on Windows, or where the caller has a timer of its own running.
    """
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not usable or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield lambda seconds: None
        return
    previous = signal.signal(signal.SIGALRM, _ring)
    # A ring inside a destructor or a garbage collector's callback is swallowed, and Python would print it.
    complain = sys.unraisablehook
    sys.unraisablehook = lambda event: None if event.exc_type is Overdue else complain(event)
    try:
        yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST), _RETRY)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        sys.unraisablehook = complain
        signal.signal(signal.SIGALRM, signal.SIG_DFL if previous is None else previous)


def _ring(number: int, frame: FrameType | None) -> None:
    while frame is not None:
        if "importlib._bootstrap" in frame.f_code.co_filename:
            return  # an interrupted import would leave its module half made
        frame = frame.f_back
    raise Overdue
