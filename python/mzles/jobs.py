"""Long calls into the solver: their progress, and Ctrl-C.

The solver can stop only between steps, and one step of a large grid takes seconds. So large work
goes to a thread of its own. Ctrl-C then returns at once, and that thread ends its step meanwhile.
"""

import atexit
import math
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from mzles.solver import logger

Result = TypeVar("Result")

# Up to this many values in a field, a step takes well under a second on one slow core.
MOST_SMALL_VALUES = 300_000
SECONDS_BEFORE_PROGRESS = 2.0

_interrupted: list[Future[Any]] = []
_on_other_threads: set["Job"] = set()
_exiting = threading.Event()


@atexit.register
def _end_other_threads() -> None:
    """Python ends a daemon thread wherever it is. Within the solver, that aborts the process."""
    _exiting.set()
    while _on_other_threads:
        time.sleep(0.01)


os.register_at_fork(after_in_child=_on_other_threads.clear)


def is_large(shape: tuple[int, ...]) -> bool:
    return math.prod(shape) > MOST_SMALL_VALUES


def _is_on_main_thread() -> bool:
    """No other gets Ctrl-C."""
    return threading.current_thread() is threading.main_thread()


class Job:
    """One call. The solver reports to `watch`, and stops when that gives False."""

    def __init__(self, shows_progress: bool = False) -> None:
        self._shows_progress = shows_progress
        self._caller = threading.current_thread()
        self._started = time.monotonic()
        self._report: tuple[int, float, float] | None = None
        self._bar: Any = None
        self._is_stopped = False

    def watch(self, step: int, flow_time: float, fraction: float) -> bool:
        self._report = step, flow_time, fraction
        if threading.current_thread() is self._caller:
            self._draw()
        return not self._is_stopped and (_is_on_main_thread() or not _exiting.is_set())

    def carry_out(self, work: Callable[[], Result], in_thread: bool) -> Result:
        is_main = _is_on_main_thread()
        if is_main and _interrupted:
            wait(_interrupted)
            _interrupted.clear()
        try:
            if is_main:
                result = self._in_thread(work) if in_thread and not _exiting.is_set() else work()
            else:
                result = self._unless_exiting(work)
            if self._bar is not None and not self._is_stopped:
                self._bar.n = self._bar.total
                self._bar.set_postfix_str("", refresh=False)
            return result
        finally:
            if self._bar is not None:
                self._bar.close()

    def carry_out_holding(
        self, lock: AbstractContextManager[Any], work: Callable[[], Result], in_thread: bool
    ) -> Result:
        """The thread that works takes the lock, so it stays taken after a Ctrl-C."""

        def locked() -> Result:
            with lock:
                return work()

        return self.carry_out(locked, in_thread)

    @contextmanager
    def stopping_between_steps(self) -> Iterator[None]:
        """Keeps the first Ctrl-C from landing in a closure, so that a checkpoint can be written."""
        usual = signal.default_int_handler
        if not _is_on_main_thread() or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def stop(*_: object) -> None:
            self._is_stopped = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
        if self._is_stopped:
            raise KeyboardInterrupt

    def _unless_exiting(self, work: Callable[[], Result]) -> Result:
        _on_other_threads.add(self)
        try:
            if not _exiting.is_set():
                result = work()
            if _exiting.is_set():
                raise SystemExit
            return result
        finally:
            _on_other_threads.discard(self)

    def _in_thread(self, work: Callable[[], Result]) -> Result:
        outcome: Future[Result] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                if self._is_stopped:
                    logger.error("%s", error)
                outcome.set_exception(error)

        thread = threading.Thread(target=attempt, name="mzles")
        try:
            thread.start()
            while not wait([outcome], timeout=0.1).done:
                self._draw()
        except BaseException:
            self._is_stopped = True
            if thread.is_alive():
                _interrupted.append(outcome)
                if not wait([outcome], timeout=0.5).done:
                    logger.warning("interrupted; the work under way ends in the background")
            raise
        return outcome.result()

    def _draw(self) -> None:
        is_due = time.monotonic() - self._started > SECONDS_BEFORE_PROGRESS
        if not (self._shows_progress and is_due and self._report):
            return
        step, flow_time, fraction = self._report
        if self._bar is None:
            self._bar = _progress_bar(fraction)
        self._bar.set_postfix_str(f"t = {flow_time:.4g}, step {step}", refresh=False)
        self._bar.update(min(fraction, 1) - self._bar.n)


def _progress_bar(fraction: float) -> Any:
    with warnings.catch_warnings(action="ignore"):  # without ipywidgets, a bar of text will do
        from tqdm.auto import tqdm

    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        total=1.0,
        initial=fraction,
        miniters=0,
        mininterval=0.2 if is_watched else 30,
        bar_format="{percentage:3.0f}% {bar} {remaining} left{postfix}",
    )
