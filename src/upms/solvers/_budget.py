"""What one call of `solve` may spend: time, steps and threads."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


class Budget:
    """`report` is called with the clock whenever the budget is checked, and may ask to stop."""

    def __init__(
        self,
        time_limit: float = math.inf,
        iterations: int | None = None,
        threads: int = 1,
        began: float | None = None,
    ) -> None:
        self.began = time.perf_counter() if began is None else began
        self.time_limit, self.iterations, self.threads = time_limit, iterations, threads
        self.deadline = self.began + time_limit
        self.stopped = False
        self.report: Callable[[float], bool] | None = None

    def end_within(self, seconds: float) -> None:
        if seconds < self.seconds_left():
            self.deadline = time.perf_counter() + seconds
            self.time_limit = self.deadline - self.began

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def has_time(self) -> bool:
        """False once time is up or someone asked to stop. Call it every few milliseconds."""
        now = time.perf_counter()
        if self.report is not None and self.report(now):
            self.stopped = True
        return not self.stopped and now < self.deadline

    def last_pass(self) -> Callable[[], bool]:
        """The `has_time` of a last pass over the best plan, which gets a moment in any case."""
        grace = time.perf_counter() + min(0.004 + self.time_limit / 100, 0.02)
        return lambda: self.has_time() or time.perf_counter() < grace

    @contextmanager
    def holding_back(self, share: float) -> Iterator[None]:
        """Keeps a share of the time for what follows."""
        deadline = self.deadline
        if deadline < math.inf:
            self.deadline -= share * max(self.seconds_left(), 0)
        yield
        self.deadline = deadline

    def in_parallel(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Run the first task here and the others on threads. An error in one stops them all."""
        errors: list[BaseException] = []

        def guarded(task: Callable[[], None]) -> None:
            try:
                task()
            except BaseException as error:
                errors.append(error)
                self.stopped = True

        threads = []
        try:
            for task in tasks[1:]:
                threads.append(threading.Thread(target=guarded, args=(task,), name="upms"))
                threads[-1].start()
            tasks[0]()
            for thread in threads:
                while thread.is_alive():
                    thread.join(0.01)
                    self.has_time()
        except BaseException:
            self.stopped = True
            for thread in threads:
                _join(thread)
            raise
        if errors:
            raise errors[0]


def _join(thread: threading.Thread) -> None:
    """Ctrl-C may have cut its start short, so it may be about to run, or never will."""
    give_up = time.perf_counter() + 1
    while thread in threading.enumerate() and time.perf_counter() < give_up:
        time.sleep(0.001)
    if thread.is_alive():
        thread.join()
