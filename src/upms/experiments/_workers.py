"""Solves an experiment's requests, here or in worker processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Self

import upms
from upms.experiments._design import Outcome, Request
from upms.experiments._progress import Progress


class Workers:
    """Processes start on first use, and are ended on leaving, even in the middle of a run."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        self._other_children = set(multiprocessing.active_children())
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._pool is None:
            return
        if kind is not None:
            for worker in set(multiprocessing.active_children()) - self._other_children:
                worker.terminate()
        self._pool.shutdown()

    def solve_all(self, requests: Sequence[Request], label: str) -> list[Outcome]:
        """The outcomes, in the requests' order."""
        outcomes = {}
        finished = enumerate(map(_solve, requests)) if self._count == 1 else self._share(requests)
        with Progress(label, len(requests)) as progress:
            for index, outcome in finished:
                outcomes[index] = outcome
                progress.advance()
        return [outcomes[index] for index in range(len(requests))]

    def _share(self, requests: Sequence[Request]) -> Iterator[tuple[int, Outcome]]:
        if self._pool is None:
            # Forking is unsafe once a solver has started threads.
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._count, context, _start_worker)
        try:
            with _ctrl_c_held_back():  # the first submissions start the workers
                futures = [self._pool.submit(_solve, each) for each in requests[: self._count]]
            futures += [self._pool.submit(_solve, each) for each in requests[self._count :]]
            places = {future: index for index, future in enumerate(futures)}
            for future in as_completed(futures):
                yield places[future], future.result()
        except BrokenExecutor as error:
            raise ChildProcessError from error


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Processes started inside never see Ctrl-C, even while they load. This one sees it after."""
    presses: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _frame: presses.append(number))
    if sys.platform != "win32":
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if presses:
        signal.raise_signal(signal.SIGINT)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that was killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _solve(request: Request) -> Outcome:
    problem = request.problem if isinstance(request.problem, upms.Problem) else request.problem()
    result = upms.solve(problem, **{"threads": 1, **request.options})
    return Outcome(result.value, result.bound, result.status, result.seconds)
