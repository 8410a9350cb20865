"""`solve_many`: many problems, here or on an executor, each saved as it ends."""

import math
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor, Future
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from upms import _checks as checks
from upms import _dask, _version
from upms._files import FilePath, as_path
from upms._records import Record, Records, as_record, as_result, fingerprint
from upms.errors import InputError
from upms.io import read
from upms.objective import Objective
from upms.problem import Problem
from upms.result import Result
from upms.solvers import SOLVERS, Solver
from upms.solving import MOST_THREADS, solve

__all__ = ["solve_many"]

Source = Problem | FilePath | Callable[[], Problem]
# A text says why a worker could not begin.
Answer = Record | InputError | str

# Problems are loaded no further ahead than this, so that any number fit in memory.
_MOST_PENDING = 4096
_MOST_PENDING_BYTES = 512 * 2**20


def solve_many(
    problems: Iterable[Source],
    *,
    executor: Executor | None = None,
    folder: FilePath | None = None,
    objective: str | Mapping[str, float] = "makespan",
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
) -> list[Result | InputError]:
    """Solve each problem as `solve` would, with the same settings and limits for each.

    Args:
        problems: Problems, paths, or functions that return a problem. All are loaded in this
            process, so workers need no shared disk.
        executor: Any `concurrent.futures` executor; it is left open. By default, the problems
            are solved in turn, in this thread.
        folder: Each result is saved here as it ends. A later call takes it from there if the
            problem, the settings and the version of upms are all the same.
        threads: For each problem.

    Returns:
        The results in the problems' order. A problem that cannot be read or solved has its
        InputError in its place.
    """
    if isinstance(problems, str | bytes | Mapping) or not isinstance(problems, Iterable):
        raise InputError("problems must be a list of problems or of paths")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for a Dask client, pass client.get_executor(pure=False)"
        )
    settings = check_settings(objective, solver, time_limit, iterations, threads, seed)
    tasks = ((problem, settings) for problem in problems)
    with closing(solve_each(tasks, executor, None if folder is None else as_path(folder))) as runs:
        outcomes = {run.position: run.outcome for run in runs}
    return [outcomes[position] for position in range(len(outcomes))]


def check_settings(
    objective: str | Mapping[str, float] = "makespan",
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    seed: int = 0,
) -> dict[str, Any]:
    """Arguments for `solve`, in one spelling, so that equal settings have equal fingerprints."""
    if not isinstance(solver, Solver):
        solver = SOLVERS[checks.choice("solver", solver, SOLVERS)]()
    if time_limit is None and iterations is not None:
        time_limit = math.inf
    return {
        "objective": Objective.parse(objective).factors,
        "solver": solver,
        "time_limit": None if time_limit is None else checks.real("time_limit", time_limit, 0),
        "iterations": None if iterations is None else checks.whole("iterations", iterations, 0),
        "threads": checks.whole("threads", threads, 1, MOST_THREADS),
        "seed": checks.whole("seed", seed, 0, 2**64 - 1),
    }


class Finished(NamedTuple):
    position: int
    outcome: Result | InputError
    is_resumed: bool = False


def solve_each(
    tasks: Iterable[tuple[Source, dict[str, Any]]], executor: Executor | None, folder: Path | None
) -> Generator[Finished, None, None]:
    """Each task's outcome as it ends, already saved. Closing cancels those not yet begun."""
    records = Records(folder)
    pending = _Pending(records)
    try:
        for position, (source, settings) in enumerate(tasks):
            try:
                problem = _load(source)
            except InputError as error:
                yield Finished(position, error)
                continue
            task = _Task(position, problem, fingerprint(problem, settings) if folder else "")
            if saved := records.find(task.key, problem):
                yield Finished(position, saved, is_resumed=True)
            elif executor is None:
                yield task.finish(_work(problem, settings, _version.__version__), records)
            else:
                pending.add(_submit(executor, problem, settings), task)
            while pending.is_full() or pending.has_ended():
                yield pending.take()
        while pending.tasks:
            yield pending.take()
    finally:
        for future in pending.tasks:
            future.cancel()


def _load(source: Source) -> Problem:
    if isinstance(source, Problem):
        return source
    problem = source() if callable(source) else read(source)
    if not isinstance(problem, Problem):
        raise InputError(f"the function must return a upms.Problem, not {type(problem).__name__}")
    return problem


def _submit(executor: Executor, problem: Problem, settings: dict[str, Any]) -> Future[Answer]:
    call = partial(_work, problem, settings, _version.__version__)
    return _dask.submit(executor, call) if _dask.is_dask(executor) else executor.submit(call)


def _work(problem: Problem, settings: dict[str, Any], version: str) -> Record | InputError:
    """Runs on the worker. A record spares the problem its journey back."""
    if version != _version.__version__:
        return InputError(f"a worker has upms {_version.__version__}; install {version} there too")
    try:
        return as_record(solve(problem, **settings))
    except InputError as error:
        return error
    except MemoryError:
        return InputError("there is not enough memory for this problem")


@dataclass(frozen=True)
class _Task:
    position: int
    problem: Problem
    key: str

    @property
    def size(self) -> int:
        return sum(x.nbytes for x in (self.problem.processing, self.problem.setup) if x is not None)

    def finish(self, answer: Answer, records: Records) -> Finished:
        if isinstance(answer, str):
            answer = InputError(answer)
        if isinstance(answer, InputError):
            return Finished(self.position, answer)
        records.save(self.key, answer)
        return Finished(self.position, as_result(answer, self.problem))


class _Pending:
    """The tasks that an executor holds."""

    def __init__(self, records: Records) -> None:
        self.tasks: dict[Future[Answer], _Task] = {}
        self._ended: SimpleQueue[Future[Answer]] = SimpleQueue()
        self._records = records
        self._bytes = 0

    def add(self, future: Future[Answer], task: _Task) -> None:
        self.tasks[future] = task
        self._bytes += task.size
        future.add_done_callback(self._ended.put)

    def is_full(self) -> bool:
        return len(self.tasks) >= _MOST_PENDING or self._bytes >= _MOST_PENDING_BYTES

    def has_ended(self) -> bool:
        return not self._ended.empty()

    def take(self) -> Finished:
        """Wait for the next to end."""
        future = None
        while future is None:
            with suppress(Empty):  # on Windows an endless wait is deaf to Ctrl-C
                future = self._ended.get(timeout=0.2)
        task = self.tasks.pop(future)
        self._bytes -= task.size
        # By name, as Dask need not be installed. It has tried the task on several workers.
        if type(future.exception()).__name__ == "KilledWorker":
            return Finished(task.position, InputError("each worker that tried this problem died"))
        return task.finish(future.result(), self._records)
