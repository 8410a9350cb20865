"""The exact method for total completion time without setups."""

from dataclasses import dataclass

import numpy as np

from upms._checks import Floats
from upms._core.papers.matching import Matching
from upms.problem import Problem
from upms.solvers._run import Run
from upms.solvers._tables import Flat, Integers, plan_by_rank
from upms.solvers.base import Solver

_CHUNK_SECONDS = 0.005


@dataclass(frozen=True)
class Assignment(Solver):
    """The least total completion time without setups, by matching jobs to positions."""

    name = "assignment"
    objectives = ("completion",)
    features = frozenset({"uniform", "unrelated", "ineligible"})

    def _solve(self, run: Run) -> None:
        if "unrelated" not in run.problem._features:
            run.submit(_match_by_sorting(run.problem))
            run.best.prove(run.best.value)
            return
        times = run.problem.processing
        jobs, machines = times.shape
        shortest = times.min(axis=1)
        order = _longest_first(shortest)
        matching = Matching(run.instance, times, order.astype(np.int32))
        run.submit(_shortest_first(times, matching))
        # As if every machine were each job's best; the margin covers the sum's rounding.
        relaxed = float((shortest[order] * (np.arange(jobs) // machines + 1)).sum())
        run.best.prove(relaxed / run.instance.unit * (1 - 1e-12))
        until = jobs if run.iterations is None else min(run.iterations, jobs)
        while matching.matched < until and run.going():
            matching.advance(until, _CHUNK_SECONDS)
        if matching.matched:
            run.submit(_shortest_first(times, matching))
        if matching.matched == jobs:
            run.best.prove(run.best.value)


def _longest_first(times: Floats) -> Integers:
    return np.argsort(-times, kind="stable")


def _shortest_first(times: Floats, matching: Matching) -> Flat:
    machine = matching.machines()
    return plan_by_rank(machine, times[np.arange(len(times)), machine], times.shape[1])


def _match_by_sorting(problem: Problem) -> Flat:
    """The k-th slot from a machine's end costs k / speed, and the longest job gets the cheapest."""
    jobs, machines = problem.n_jobs, problem.n_machines
    work = problem.processing if problem.processing.ndim == 1 else problem.processing[:, 0]
    speeds = np.ones(machines) if problem.speeds is None else problem.speeds
    # All slots up to one cost, which is high enough to leave a slot for every job.
    counts = (speeds / speeds.sum() * (jobs + machines + 1)).astype(np.intp)
    owner = np.repeat(np.arange(machines), counts)
    k = np.arange(1, len(owner) + 1) - (counts.cumsum() - counts)[owner]
    machine = np.empty(jobs, np.intp)
    machine[_longest_first(work)] = owner[np.argsort(k / speeds[owner], kind="stable")[:jobs]]
    return plan_by_rank(machine, work, machines)
