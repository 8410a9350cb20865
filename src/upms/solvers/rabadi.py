"""The heuristics of Rabadi, Moraga and Al-Salem (2006), for makespan with setups."""

from dataclasses import dataclass

from upms import _checks as checks
from upms._core.model.plan import Plan
from upms._core.papers.meta_raps import Iterations
from upms._core.papers.partitioning import Phases
from upms._core.papers.sap_sl import Construction
from upms.solvers._run import Run
from upms.solvers.base import Solver

_FEATURES = Solver.features - {"ineligible"}
# By number of jobs: (%p, %r, %i). The medians that the experiment metaraps-tuning prints.
_TUNED = {
    6: (0, 100, 80),
    7: (0, 100, 80),
    8: (0, 95, 80),
    9: (0, 85, 80),
    20: (0, 20, 80),
    40: (30, 5, 80),
    60: (40, 5, 80),
    80: (50, 5, 80),
    100: (30, 5, 80),
    120: (50, 5, 80),
}


@dataclass(frozen=True)
class SapSL(Solver):
    """Rabadi et al.: the shortest adjusted processing time goes to the smallest load."""

    name = "sap-sl"
    features = _FEATURES

    def _solve(self, run: Run) -> None:
        plan = Plan(run.instance)
        Construction(plan, priority=100, restriction=0, seed=0).run(run.going)
        run.best.offer(plan.makespan, plan.flat())


@dataclass(frozen=True)
class MetaRaPS(Solver):
    """Rabadi et al.: randomized SAP-SL, with local search on the better constructions.

    The paper tunes its three percentages for each size and does not print them. None takes the
    value that its procedure gave us for the nearest number of jobs.

    Args:
        priority: %p, how often the next job is the greedy choice.
        restriction: %r, how far up the range of adjusted times a random choice may lie.
        improvement: %i, how far up the range of constructed makespans a schedule may lie and be
            improved. 0 improves none.
        iterations: I, the number of schedules to construct.
        cycles: The most moves in one improvement.
    """

    name = "meta-raps"
    features = _FEATURES

    priority: float | None = None
    restriction: float | None = None
    improvement: float | None = None
    iterations: int = 5000
    cycles: int = 10

    def __post_init__(self) -> None:
        for name in ("priority", "restriction", "improvement"):
            if (given := getattr(self, name)) is not None:
                checks.real(name, given, 0, 100)
        checks.whole("iterations", self.iterations, 1)
        checks.whole("cycles", self.cycles, 0)

    def _percentages(self, jobs: int) -> list[float]:
        tuned = _TUNED[min(_TUNED, key=lambda size: abs(size - jobs))]
        given = self.priority, self.restriction, self.improvement
        return [usual if own is None else own for own, usual in zip(given, tuned, strict=True)]

    def _solve(self, run: Run) -> None:
        priority, restriction, improvement = self._percentages(run.problem.n_jobs)
        construction = Construction(Plan(run.instance), priority, restriction, run.seed)
        search = Iterations(construction, improvement, int(self.cycles))

        def offer_best() -> None:
            if search.makespan is not None and search.makespan < run.best.value:
                run.best.offer(search.makespan, search.kept.flat())

        def going() -> bool:
            offer_best()
            return run.going()

        count = self.iterations if run.iterations is None else min(self.iterations, run.iterations)
        search.run(int(count), going)
        offer_best()
        if run.best.flat is None:
            SapSL()._solve(run)


@dataclass(frozen=True)
class Partitioning(Solver):
    """Al-Salem: assign jobs by estimated times, exchange them, then sequence each machine.

    Args:
        ratio: A job goes straight to its best machine if its time there is less than this share
            of its time on the second best.
        theta: The share of a job's mean setup that a machine's estimated load counts. The mean is
            over the start and the other jobs on that machine.
    """

    name = "partitioning"
    features = _FEATURES

    ratio: float = 0.7
    theta: float = 0.9

    def __post_init__(self) -> None:
        checks.real("ratio", self.ratio, 0, 1)
        checks.real("theta", self.theta, 0, 1)

    def _solve(self, run: Run) -> None:
        plan = Plan(run.instance)
        phases = Phases(plan, self.theta, run.going)
        phases.assign(self.ratio)
        phases.exchange()
        phases.sequence()
        run.best.offer(plan.makespan, plan.flat())
