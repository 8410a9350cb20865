"""Takes the bound through its stages: bottlenecks, the choice of machines, the problem without
waiting, and the exact method."""

import math
from collections.abc import Callable
from functools import cached_property

from upms._core.bounds.least import least_setup
from upms._core.support.stop_check import StopCheck
from upms._features import MACHINES, WAITING
from upms.objective import WEIGHTED
from upms.solvers._bounds import measures
from upms.solvers._bounds.waiting import bottlenecks as kinds
from upms.solvers._bounds.waiting import exact
from upms.solvers._bounds.waiting.assignment import Assignment
from upms.solvers._bounds.waiting.bottlenecks import Bottleneck
from upms.solvers._bounds.waiting.end_costs import EndCosts
from upms.solvers._bounds.waiting.limits import SETUP, Limits
from upms.solvers._bounds.waiting.one_machine import crowd_of, safe
from upms.solvers._bounds.waiting.relaxation import NO_CARRIERS, Choose, bound_without_waiting
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

_FEW_JOBS = 8
_SMALL = 14
# Beyond this many jobs the exact method seldom ends, and only `exact` tries it.
_MOST_JOBS_TRIED = 30
# In nanoseconds.
_QUICK_WORK = 2_000_000
_WORK_AT_ONCE = 40_000_000
_TIES_WORK = 30_000_000
# The jobs on all bottlenecks that the quick bound looks at, and how many the exact method takes.
_QUICK_CELLS = 20_000
_EXACT_BOTTLENECKS = 8
# In seconds.
_MOST_ASCENT = 0.2
_QUICK_SECONDS_A_JOB = 3e-5


def is_tiny(request: Request) -> bool:
    return request.problem._waits and request.movable_jobs <= _FEW_JOBS and exact.fits(request)


def is_small(request: Request) -> bool:
    """A job with a predecessor leaves less choice."""
    links = request.problem._fields.precedence
    if not (request.problem._waits and exact.fits(request)):
        return False
    return request.movable_jobs - (0 if links is None else 0.4 * len(set(links.after))) <= _SMALL


def is_within_reach(request: Request) -> bool:
    is_few = request.movable_jobs <= _MOST_JOBS_TRIED
    return request.problem._waits and is_few and exact.fits(request)


class _Bounds:
    """`known` has what the bottlenecks have shown so far."""

    def __init__(self, run: Run, work: int) -> None:
        self.run, self.limits, self._work = run, Limits(run), work
        limits, runs = self.limits, self.limits.must_run
        self.resources = kinds.busiest_resources(limits)
        self.known, self.carriers = measures.Known(), NO_CARRIERS
        self._raise(makespan=(limits.end + limits.tail).max(initial=0, where=runs))

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        return kinds.find(self.limits, self.resources, self._work)

    @cached_property
    def assignment(self) -> Assignment:
        limits, m = self.limits, self.limits.problem.n_machines
        cliques = [x for one in self.resources[:2] for x in kinds.of_one_small_demand(one, m)]
        others = self.bottlenecks + kinds.with_and_without_setups(limits, cliques)
        return Assignment(limits, others, self.known.makespan)

    def _raise(self, **bounds: float) -> None:
        higher = {name: max(getattr(self.known, name), float(x)) for name, x in bounds.items()}
        self.known = self.known._replace(**higher)

    def value(self, makespan: float = 0) -> float:
        self._raise(makespan=makespan)
        return measures.lower_bound(self.limits.costs, self.run.search_data, self.known)[0]

    def look_at(self, cells: float, going: Callable[[], bool]) -> None:
        """The heaviest bottlenecks first, until they have had this many jobs."""
        limits, uses = self.limits, self.run.objective.uses
        end_costs = EndCosts(limits) if uses(WEIGHTED) else None
        if uses(("makespan",)):
            self._raise(makespan=self._all_setups())
        for bottleneck in self.bottlenecks if going() else ():
            if uses(("makespan",)):
                self._raise(makespan=crowd_of(limits, bottleneck, limits.tail).value)
            if uses(("max_lateness",)):
                self._raise(lateness=crowd_of(limits, bottleneck, limits.due_tail).value)
            if end_costs and (cost := end_costs.on(bottleneck)) > self.known.end_costs:
                self._raise(end_costs=cost)
                self.carriers = end_costs.carriers(bottleneck)
            cells -= len(bottleneck.jobs) + (500 if end_costs is None else 3000)
            if cells < 0 or not going():
                return

    def _all_setups(self) -> float:
        """If every setup holds a resource, so does each family's entry, which no one job shows."""
        limits = self.limits
        shares = [
            x.amounts.min() / x.capacity
            for x in self.resources
            if x.during & SETUP and len(x.jobs) == limits.problem.n_jobs
        ]
        work = max(shares) * least_setup(limits.costs) * safe(0) if shares else 0
        if not work > 0:
            return 0
        return float(
            limits.clock.after(limits.opening, work) + (limits.least_time + limits.tail).min()
        )

    def for_exact_method(self) -> list[Bottleneck]:
        mix = self.assignment.mixed() if "assignment" in vars(self) else []
        return kinds.heaviest(self.limits, mix + self.bottlenecks, _EXACT_BOTTLENECKS)


def quick_bound(run: Run) -> float:
    # With a cause the run looks for the closest plan, which an infinite bound would stop.
    if run.best.cause:
        return -math.inf
    bounds = _Bounds(run, _QUICK_WORK)
    least_seconds = _QUICK_SECONDS_A_JOB * run.problem.n_jobs
    bounds.look_at(_QUICK_CELLS, lambda: run.budget.seconds_left() > least_seconds)
    return bounds.value()


def solve_at_once(run: Run) -> bool:
    bounds = _Bounds(run, _QUICK_WORK)
    stop = StopCheck(run.budget.has_time, _WORK_AT_ONCE)
    if not exact.solve(bounds.limits, bounds.for_exact_method(), lambda _: stop):
        return False
    _polish(bounds)
    return run.best.flat is not None


def break_ties(run: Run) -> None:
    _polish(_Bounds(run, _QUICK_WORK))


def _polish(bounds: _Bounds) -> None:
    stop = StopCheck(bounds.run.budget.last_pass(), _TIES_WORK)
    exact.polish(bounds.limits, bounds.for_exact_method(), stop)


def prove(choose: Choose, effort: Effort) -> None:
    run = effort.run
    if run.best.cause or not effort.going():
        return
    bounds = _Bounds(run, int(min(effort.seconds_left() / 20, 1) * 1e9))
    bounds.look_at(min(effort.seconds_left(), 10) * 2e6, effort.going)
    run.best.prove(bounds.value())
    are_loads_settled = False
    if run.objective.uses(("makespan",)) and effort.going():
        assignment = bounds.assignment
        assignment.ascend(min(effort.seconds_left() / 10, _MOST_ASCENT) * 1e9, effort.going)
        run.best.prove(bounds.value(assignment.bound))
        if not is_small(run.request):
            are_loads_settled = assignment.solve(
                effort, 0.6, lambda bound: run.best.prove(bounds.value(bound))
            )
    tries_exact = exact.fits(run.request) if effort.is_thorough else is_within_reach(run.request)
    if not (are_loads_settled and run.request.needs <= MACHINES | WAITING | {"makespan"}):
        share = 0.1 if is_small(run.request) else 0.4 if tries_exact else 1
        bound_without_waiting(effort, bounds.limits, bounds.carriers, choose, share)
    if tries_exact and effort.going():
        exact.solve(bounds.limits, bounds.for_exact_method(), effort.stop_check)
