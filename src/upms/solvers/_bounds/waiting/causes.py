"""Quick proofs that waiting leaves no schedule, each with a cause that a planner can act on."""

from collections.abc import Iterator

import numpy as np

from upms._core.bounds.least import alone_on_each
from upms._words import duration, listed, moment
from upms.solvers._bounds import causes
from upms.solvers._bounds.capacity import NEVER
from upms.solvers._bounds.waiting import bottlenecks
from upms.solvers._bounds.waiting.limits import Limits
from upms.solvers._bounds.waiting.one_machine import crowd_of
from upms.solvers._run import Run

_CLIQUE_WORK = 1_000_000
_MOST_BOTTLENECKS = 24


def refute(run: Run) -> None:
    """For what the causes that know nothing of waiting have let pass."""
    if run.best.cause is None:
        limits = Limits(run)
        causes.note(run, next(_long_chains(limits), None) or next(_overloads(limits), None))


def _long_chains(limits: Limits) -> Iterator[str]:
    problem, instance, links = (
        limits.problem,
        limits.run.instance,
        limits.problem._fields.precedence,
    )
    if links is None:
        return
    for job in links.order[(limits.must_run & (limits.end >= NEVER))[links.order]].tolist():
        chain = [job]
        while len(own := np.flatnonzero(links.after == chain[-1])):
            latest = (limits.end[links.before[own]] + links.lag[own] / instance.unit).argmax()
            chain.append(int(links.before[own[latest]]))
        before = listed([problem.jobs[other] for other in chain[:0:-1]])
        name, end = problem.jobs[job], alone_on_each(limits.costs, job)[2].min()
        if problem.skip_cost is not None and problem.skip_cost[job] < np.inf:
            later = links.after[(links.before == job) & limits.must_run[links.after]][0]
            name = f"{name}, which {problem.jobs[later]} needs,"
        name += f" comes after {before}, so it" * bool(before)
        if end >= NEVER or problem.deadline is None:
            yield f"{name} finds no machine that can finish it"
        else:
            earliest = moment(problem, end * instance.unit + instance.origin)
            deadline = moment(problem, problem.deadline[job])
            yield f"{name} cannot end before {earliest}, and its deadline is {deadline}"


def _overloads(limits: Limits) -> Iterator[str]:
    problem, unit = limits.problem, limits.run.instance.unit
    if "deadlines" not in problem._features:
        return
    found = bottlenecks.find(limits, bottlenecks.busiest_resources(limits), _CLIQUE_WORK)
    for bottleneck in found[:_MOST_BOTTLENECKS]:
        over, head, tail = crowd_of(limits, bottleneck, limits.deadline_tail)
        if over > 0:
            tails = limits.deadline_tail[bottleneck.jobs] + bottleneck.lead(limits)
            work = bottleneck.work(limits) * (bottleneck.heads(limits) >= head) * (tails >= tail)
            what = "the same machines or tools"
            if bottleneck.resource is not None and problem.resources is not None:
                what = repr(problem.resources[bottleneck.resource]["name"])
            names = listed([problem.jobs[job] for job in bottleneck.jobs[work > 0].tolist()])
            yield (
                f"{names} take turns on {what} for at least {duration(problem, work.sum() * unit)}"
                f", so a deadline is missed by {duration(problem, over * unit)} or more"
            )
