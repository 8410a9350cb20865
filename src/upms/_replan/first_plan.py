"""The earlier plan with today's other jobs added, and none of its own moved without need."""

import numpy as np

from upms._checks import LARGEST, Floats, Indices
from upms._core.model.placing_reals import Placing
from upms._core.model.plan import Plan
from upms._core.model.reals import CostEvaluator as RealCosts
from upms._core.model.ticks import CostEvaluator
from upms._core.search.timed.insertion import insert_cheaply
from upms._replan.circles import fitting_machines, without_circles
from upms._replan.earlier import Sequences, cannot_keep
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule, as_flat


def first_plan(
    problem: Problem,
    goal: Objective,
    sequences: Sequences,
    kept: list[int],
    skipped: list[int],
    times: Floats,
) -> Schedule:
    """`kept` counts each machine's first jobs that must stay so."""
    costs = CostEvaluator(goal.instance(problem), goal.factors, np.array(kept, dtype=np.int32))
    flat = costs.without_stranded(as_flat(sequences))
    is_new = np.ones(problem.n_jobs, dtype=bool)
    is_new[flat[0]] = False
    stays = [job for jobs, count in zip(sequences, kept, strict=True) for job in jobs[:count]]
    if lost := [job for job in stays if is_new[job]]:
        raise cannot_keep(problem, lost[0])
    if problem.skip_cost is not None:
        is_new[skipped] = np.isinf(problem.skip_cost[skipped])
    new = np.flatnonzero(is_new).astype(np.int32)
    if not problem._waits:
        return Schedule._from_flat(problem, *_inserted(problem, costs, flat, new))
    # Added last, the new jobs delay nobody; in the gaps, they may be on time.
    last = CostEvaluator(costs.instance, goal.factors, np.diff(flat[1]))
    plans = [_timed(problem, _inserted(problem, last, flat, new), new, kept, times)]
    if len(new):
        gaps = _with_gaps(problem, plans[0], new, times)
        factors = {"tardiness": 1, "setup": 1}
        costs = CostEvaluator(gaps._due_instance, factors, np.array(kept, dtype=np.int32))
        plans.append(_timed(problem, _inserted(gaps, costs, flat, new), new, kept, times))
    plan = min(plans, key=lambda x: (-1 in x.machine[stays], len(x._broken), x._value(goal)))
    if lost := [job for job in stays if plan.machine[job] < 0]:
        raise cannot_keep(problem, lost[0])
    return plan


def _inserted(
    problem: Problem, costs: CostEvaluator, flat: tuple[Indices, Indices], new: Indices
) -> tuple[Indices, Indices]:
    """The most urgent first, each where it does least harm."""
    if not len(new):
        return flat
    plan = Plan(costs.instance, flat)
    dates = [x[new] for x in (problem.due, problem.deadline) if x is not None]
    insert_cheaply(costs, plan, new[np.lexsort(np.array([new, *dates]))])
    return plan.flat()


def _timed(
    problem: Problem, flat: tuple[Indices, Indices], new: Indices, kept: list[int], times: Floats
) -> Schedule:
    """No job is before its `times`. One that cannot finish is left out, with those that wait."""
    sequences = [jobs.tolist() for jobs in np.split(flat[0], flat[1][1:-1])]
    if any(np.ndim(resource["demand"]) == 2 for resource in problem.resources or ()):
        _move_misfits(problem, sequences, set(new.tolist()))
    sequences = without_circles(problem, sequences, kept)
    timed = Placing(RealCosts(problem._data, {}), as_flat(sequences), times).by_rule(drops=True)
    assert timed is not None
    flat = as_flat([[job for job in jobs if timed[1, job] < np.inf] for jobs in sequences])
    return Schedule._from_flat(problem, *flat, np.where(timed < np.inf, timed, np.nan))


def _move_misfits(problem: Problem, sequences: Sequences, new: set[int]) -> None:
    """The new jobs that need more of a resource on their machine than there is."""
    fits = fitting_machines(problem)
    for k, jobs in enumerate(sequences):
        for job in [job for job in jobs if job in new and not fits[job, k]]:
            jobs.remove(job)
            min((sequences[other] for other in np.flatnonzero(fits[job])), key=len).append(job)


def _with_gaps(problem: Problem, plan: Schedule, new: Indices, times: Floats) -> Problem:
    """A problem without waiting, in which each job is released and due about when it was planned.

    A job that was not planned gets the dates that its own and its neighbours' leave it.
    """
    arguments, n = problem._without_waiting._arguments(), problem.n_jobs
    if problem.processing.ndim == 2:
        lengths = problem.processing.min(axis=1)
    else:
        lengths = problem.processing / (1 if problem.speeds is None else problem.speeds.max())
    is_new = np.isin(np.arange(n), new)
    starts = np.where(is_new | ~np.isnan(times[1]), times[1], plan.start)
    ends = starts + np.where(is_new, lengths, plan.end - plan.start)
    release = np.fmax(starts, arguments.get("release", 0))
    limits = [arguments.get(name, np.full(n, np.inf)) for name in ("due", "deadline")]
    due = np.where(np.isnan(ends), np.minimum(*limits), ends)
    if (links := problem._fields.precedence) is not None:
        rank = np.argsort(links.order)
        rows = np.flatnonzero(is_new[links.before] | is_new[links.after])
        rows = rows[np.argsort(rank[links.after[rows]])]
        chain = [(links.before[i], links.after[i], links.lag[i]) for i in rows.tolist()]
        for a, b, lag in chain:
            release[b] = max(release[b], release[a] + lengths[a] + lag)
        for a, b, lag in reversed(chain):
            due[a] = min(due[a], due[b] - lengths[b] - lag)
    if problem.skip_cost is not None:
        arguments["skip_cost"] = np.where(problem.skip_cost < np.inf, LARGEST, np.inf)
    for name in ("deadline", "weight"):
        arguments.pop(name, None)
    arguments |= {"release": release, "due": due, "setup_needs_job": False}
    return Problem(**arguments)
