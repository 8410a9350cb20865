"""One call of `solve`: its limits, and the best plan and bound so far, shared by all threads."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from upms._checks import Indices
from upms._core.plan import Plan
from upms._core.timed.goal import Goal
from upms.objective import NEED_DUE_DATES, Objective
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule

OnProgress = Callable[[float, float, float | None], object]
# (order, offsets): machine k runs order[offsets[k]:offsets[k + 1]].
Flat = tuple[Indices, Indices]

_REPORT_EVERY = 0.04
# When ticks are rounded, a proof must close the gap this far in the user's numbers too.
_ROUNDING_TOLERANCE = 1e-9


def is_plain_makespan(problem: Problem, objective: Objective) -> bool:
    """Whether only the machines' loads matter, and not when each job runs."""
    timing = (problem.release, problem.ready, problem._break_times)
    return objective.name == "makespan" and not any(x is not None and x.any() for x in timing)


class Run:
    """Values and bounds are in ticks: `unit` to the user. `goal` is None for a plain makespan."""

    def __init__(
        self,
        problem: Problem,
        objective: Objective,
        *,
        began: float,
        time_limit: float,
        iterations: int | None,
        threads: int,
        seed: int,
        start: Schedule | None,
        on_progress: OnProgress | None,
        kept: Indices | None = None,
    ) -> None:
        self.problem = problem
        self.instance = (
            problem._due_instance if objective.uses(NEED_DUE_DATES) else problem._instance
        )
        self.kept = kept
        self.goal = None
        if kept is not None or not is_plain_makespan(problem, objective):
            self.goal = Goal(self.instance, problem, objective.factors, kept)
        self.unit = self.instance.unit if self.goal is None else self.goal.unit
        self.is_whole = self.instance.exact if self.goal is None else self.goal.whole
        self.objective = objective
        self.began = began
        self.iterations = iterations
        self.threads = threads
        self.seed = seed
        self.start = start
        self.time_limit = time_limit
        # Copying and timing the final schedule must fit within the limit too.
        self.deadline = began + time_limit - 1e-7 * problem.n_jobs
        self.value = math.inf
        self.flat: Flat | None = None
        self.bound = -math.inf
        self.stopped = False
        self._on_progress = on_progress
        self._caller = threading.get_ident()
        self._reported = (math.inf, -math.inf)
        self._next_report = began
        self._history: list[tuple[float, float, float | None]] = []
        self._lock = threading.Lock()
        if start is not None:
            self.submit((start._order, start._offsets))

    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def closing_seconds(self) -> float:
        """How long a last pass over the best plan may take."""
        return 0.02 if self.stopped else max(self.seconds_left(), 0) + 0.01 + self.time_limit / 50

    @property
    def cutoff(self) -> int:
        """The highest value that would be a gain. Rounded ticks cannot tell the last digits."""
        value = math.ceil(self.value)
        return value - 1 - (0 if self.is_whole else int(_ROUNDING_TOLERANCE / 2.1 * abs(value)))

    @property
    def proven(self) -> bool:
        if self.is_whole or self.value == math.inf:
            return self.value <= self.bound
        return self.value - self.bound <= _ROUNDING_TOLERANCE / 2 * abs(self.value)

    def score(self, flat: Flat) -> float:
        plan = Plan(self.instance, flat)
        return plan.makespan if self.goal is None else self.goal.score(plan)[0]

    def submit(self, flat: Flat) -> None:
        """Score the plan, and keep it if it is the best so far."""
        self.offer(self.score(flat), flat)

    def offer(self, value: float, flat: Flat) -> None:
        """Keep the plan if it is the best so far."""
        with self._lock:
            if value < self.value:
                self.value, self.flat = value, flat
                self._remember()

    def replace(self, value: float, flat: Flat) -> None:
        """Keep the plan in place of the best so far, whatever its value."""
        with self._lock:
            self.value, self.flat = value, flat

    def prove(self, bound: float) -> None:
        """Record that no schedule has a value below `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self._remember()

    def _remember(self) -> None:
        if self.value < math.inf:
            self._history.append(self._state(time.perf_counter()))

    def _state(self, now: float) -> tuple[float, float, float | None]:
        value, bound = self.value * self.unit, self._user_bound()
        return now - self.began, value, bound and min(bound, value)

    def interrupted(self) -> bool:
        """Report progress, and say whether time is up or someone asked to stop."""
        now = time.perf_counter()
        if self._on_progress is not None and threading.get_ident() == self._caller:
            state = self.value, self.bound
            if self.value < math.inf and (state != self._reported or now >= self._next_report):
                self._reported, self._next_report = state, now + _REPORT_EVERY
                if self._on_progress(*self._state(now)):
                    self.stopped = True
        return self.stopped or now >= self.deadline

    def has_time(self) -> bool:
        return not self.interrupted()

    @contextmanager
    def holding_back(self, share: float) -> Iterator[None]:
        """Keeps a share of the time for what follows."""
        deadline = self.deadline
        if deadline < math.inf:
            self.deadline -= share * max(self.seconds_left(), 0)
        yield
        self.deadline = deadline

    def going(self) -> bool:
        """Whether more work is wanted. Call it every few milliseconds."""
        return not self.interrupted() and not self.proven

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
                thread = threading.Thread(target=guarded, args=(task,), name="upms")
                thread.start()
                threads.append(thread)
            tasks[0]()
            for thread in threads:
                while thread.is_alive():
                    thread.join(0.01)
                    self.interrupted()
        except BaseException:
            self.stopped = True
            for thread in threads:
                thread.join()
            raise
        if errors:
            raise errors[0]

    def result(self, solver: str) -> Result:
        assert self.flat is not None, "a solver must offer a plan"
        schedule = Schedule._from_flat(self.problem, *self.flat)
        value = schedule._value(self.objective)
        # Rounded ticks can hide a difference in the last digits.
        if self.start is not None and self.start._value(self.objective) < value:
            schedule, value = self.start, self.start._value(self.objective)
        bound = self._user_bound()
        closed = bound is not None and value - bound <= _ROUNDING_TOLERANCE * abs(value)
        optimal = closed and (self.proven or not self.is_whole)
        bound = value if optimal else bound and min(bound, value)
        seconds = time.perf_counter() - self.began
        if self._on_progress is not None and (self.value, self.bound) != self._reported:
            self._on_progress(seconds, value, bound)
        status = "optimal" if optimal else "feasible"
        history = (*self._history, (seconds, value, bound))
        return Result(schedule, self.objective.name, value, bound, status, seconds, solver, history)

    def _user_bound(self) -> float | None:
        return None if self.bound == -math.inf else self.bound * self.unit
