"""Shows on standard error that long work is going on, and how far it is if that is known."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

DELAY_SECONDS = 2.0
_TERMINAL_SECONDS, _LOG_SECONDS = 0.5, 10.0

_this_thread = threading.local()


@dataclasses.dataclass
class Work:
    """Something under way. Whoever does it counts `done` up to `total`."""

    name: str
    total: int | None = None
    unit: str = "step"
    done: int = 0


@contextlib.contextmanager
def working(work: Work | str, *, show: bool = True, log: bool = False) -> Iterator[Work]:
    """Draws a line once the block has lasted a moment, and keeps it moving until the block ends.

    Only the outermost block draws. It shows the first block within it that has a total, or else
    the innermost one's name with the time that has passed.

    Args:
        work: The work, or just its name.
        show: False hides this block, and all within it.
        log: Whether to write now and then even if standard error is no terminal.
    """
    work = Work(work) if isinstance(work, str) else work
    stack: list[Work] = _this_thread.__dict__.setdefault("stack", [])
    terminal = sys.stderr is not None and sys.stderr.isatty()
    stop, painter = threading.Event(), None
    if show and not stack and (terminal or log):
        pause = _TERMINAL_SECONDS if terminal else _LOG_SECONDS
        painter = threading.Thread(target=_paint, args=(stack, stop, pause), daemon=True)
    stack.append(work)
    try:
        if painter:
            painter.start()
        yield work
    finally:
        stop.set()
        if painter and painter.is_alive():
            painter.join()
        stack.pop()


def counted(items: Iterable[T], work: Work) -> Iterator[T]:
    """The items, each of which counts as done when the next is asked for."""
    for item in items:
        yield item
        work.done += 1


def silence() -> None:
    """Hides all later work in this thread, as in a worker whose parent reports for it."""
    _this_thread.stack = [Work("")]


def _paint(stack: list[Work], stop: threading.Event, pause: float) -> None:
    if stop.wait(DELAY_SECONDS):
        return
    import tqdm

    while not stop.is_set():
        work = _shown(stack)
        layout = None if work.total else "{desc}: {elapsed}"
        with tqdm.tqdm(
            desc=work.name,
            total=work.total,
            initial=work.done,
            unit=work.unit,
            bar_format=layout,
            ncols=_columns(),
            nrows=24,
            leave=False,
        ) as bar:
            while not stop.wait(pause) and _shown(stack) is work:
                bar.n = work.done
                bar.refresh()


def _shown(stack: list[Work]) -> Work:
    works = list(stack)
    return next((work for work in works if work.total), works[-1])


def _columns() -> int:
    """The width to draw in. Some terminals give theirs as 0, in which tqdm would draw nothing."""
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    except (OSError, ValueError):
        return 79
