"""Drives the exact method for small problems whose jobs wait."""

from collections.abc import Callable

import numpy as np

from upms._core.bounds.waiting.events import MOST_JOBS, EventSearch
from upms._core.model.placing_ticks import judge_timed, rank_timed
from upms._core.support.stop_check import StopCheck
from upms.solvers._bounds.kinds import Kinds
from upms.solvers._bounds.waiting.bottlenecks import Bottleneck
from upms.solvers._bounds.waiting.limits import PROCESSING, Limits
from upms.solvers._run import Request, Run

_MOST_CHOICES = 2000
_MOST_BYTES = 96_000_000
# How many of the keys of a rank count.
_VALUE_KEYS, _MOVE_KEYS, _ALL_KEYS = 2, 3, 5


def fits(request: Request) -> bool:
    n, m = request.problem.n_jobs, request.problem.n_machines
    return n <= MOST_JOBS and n * m <= _MOST_CHOICES


class Preview:
    """What `EventSearch` knows beforehand. Arrays go by bottleneck, job and machine.

    `work` has, for each bottleneck, a row of the jobs' least work, one without their setups, and
    one of their least times. `tails` and `by_tail` have a row each for the makespan, due dates and
    deadlines. `by_ratio` is Smith's order. `is_held` says that setups wait for the bottleneck.
    """

    def __init__(self, limits: Limits, bottlenecks: list[Bottleneck], counts_moves: bool) -> None:
        n, m, count = limits.problem.n_jobs, limits.problem.n_machines, len(bottlenecks)
        self.during = np.array([x.during for x in bottlenecks], dtype=np.int32)
        self.is_held = np.array([x.resource is not None for x in bottlenecks], dtype=bool)
        self.shares, self.work = np.zeros((count, n, m)), np.zeros((count, 3, n))
        for row, x in enumerate(bottlenecks):
            self.shares[row, x.jobs], self.work[row, 0, x.jobs] = x.shares, x.work(limits)
            self.work[row, 1, x.jobs] = x._replace(during=x.during & PROCESSING).work(limits)
        self.work[:, 2] = limits.least_time
        self.tails = np.array([limits.tail, limits.due_tail, limits.deadline_tail])
        self.by_tail = np.argsort(-self.tails, axis=1, kind="stable").astype(np.int32)
        jobs = limits.jobs
        rates = jobs["flow"] + jobs["tardy"] * (jobs["due"] < 2**58)
        ratios = -rates / np.where(self.work[:, 0] > 0, self.work[:, 0], 1)
        self.by_ratio = np.argsort(ratios, axis=1, kind="stable").astype(np.int32)
        self._keep(limits.run.request)
        self.must_run = limits.must_run | (self.kept_machine >= 0)
        self._find_twins(limits.run, counts_moves)

    def _keep(self, request: Request) -> None:
        self.kept_machine, self.kept_place = np.full((2, request.problem.n_jobs), -1, np.int32)
        if request.start is not None and request.kept is not None:
            for k, count in enumerate(request.kept.tolist()):
                jobs = request.start.sequences[k][:count]
                self.kept_machine[jobs], self.kept_place[jobs] = k, np.arange(count)

    def _find_twins(self, run: Run, counts_moves: bool) -> None:
        """Machines are of one kind if nothing at all tells them apart."""
        problem, m = run.problem, run.problem.n_machines
        resources = problem._fields.resources
        changes = [(problem.setup_cost, 2), (problem.first_setup_cost, 1)]
        all_differ = counts_moves or any(x is not None and x.ndim > axes for x, axes in changes)
        columns = zip(
            Kinds(problem, all_differ).of.tolist(),
            run.costs.ready.tolist(),
            np.resize(run.costs.running, m).tolist(),
            problem.breaks or [()] * m,
            problem.shifts or [()] * m,
            [b""] * m if resources is None else [x.tobytes() for x in resources.by_machine.T],
            [k in self.kept_machine and k + 1 for k in range(m)],
            strict=True,
        )
        seen: dict[object, list[int]] = {}
        self.kinds, self.twin = np.zeros((2, m), dtype=np.int32)
        for k, column in enumerate(columns):
            same = seen.setdefault(column, [-1])
            same.append(k)
            self.kinds[k], self.twin[k] = same[1], same[-2]


def solve(
    limits: Limits,
    bottlenecks: list[Bottleneck],
    stop_check: Callable[[Callable[[], None]], StopCheck],
) -> bool:
    """Whether it has proven the best plan optimal, or that there is none.

    `stop_check` takes what is to be done at each check.
    """
    run = limits.run

    def exchange() -> None:
        if search.best is not None:
            run.submit(search.best)
        search.beat(0, run.best.value)

    data = Preview(limits, bottlenecks, bool(run.request.move_cost))
    search = EventSearch(run.costs, data, _VALUE_KEYS, _MOST_BYTES)
    exchange()
    is_done = search.solve(stop_check(exchange))
    exchange()
    if is_done:
        run.best.prove(run.best.value)
    return is_done


def polish(limits: Limits, bottlenecks: list[Bottleneck], stop: StopCheck) -> None:
    """Among the best plans, looks for the one that moves fewest jobs of `start`, or else for the
    least setup and then the earliest end. If none keeps every rule, it looks for the closest."""
    run, has_homes = limits.run, limits.run.request.homes is not None
    keys = _VALUE_KEYS if run.best.violation else _MOVE_KEYS if has_homes else _ALL_KEYS
    data = Preview(limits, [] if run.best.violation else bottlenecks, has_homes)
    costs = run.request.costs(counts_moves=True)
    search = EventSearch(costs, data, keys, _MOST_BYTES // 4)
    if run.best.flat is not None:
        search.beat(*rank_timed(costs, run.best.flat))
    search.solve(stop)
    if search.best is not None:
        violation, value = judge_timed(run.costs, search.best)
        run.best.replace(value, search.best, violation)
