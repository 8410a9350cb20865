"""The first plan where jobs wait: the best of some dispatching rules."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from upms._checks import Floats
from upms._core.search.coupled.chains import pass_dates
from upms._core.search.coupled.dispatch import dispatch
from upms._core.search.coupled.job_list import JobList
from upms._core.search.coupled.listed_plan import ListedPlan
from upms._core.support.stop_check import StopCheck
from upms.solvers._coupled.jobs import WaitingJobs
from upms.solvers._run import Run

# Of the time limit: annealing gets far on a small problem, but adds little on a large one.
_LEAST_SHARE, _MOST_SHARE, _LARGE = 0.03, 0.3, 5000
# The pairs of jobs that a rule may compare.
_MOST_TRIALS = 3_000_000
# The variations of the best rule: one for so many jobs, up to a limit.
_JOBS_A_VARIATION, _MOST_VARIATIONS = 20, 100


class Rule(NamedTuple):
    """As `dispatch` takes them, and then the share of the optional jobs that are left out."""

    dates: Floats
    leeway: Floats | None
    patience: float
    load_price: float
    width: int
    left_out: float = 0


def offer_dispatched_plans(run: Run) -> None:
    """Kept jobs leave only the plan that the search was given."""
    if run.request.kept is not None:
        return
    n, jobs = run.problem.n_jobs, WaitingJobs(run)
    listed, plan = JobList(run.costs), ListedPlan(run.costs)
    # A rule that is cut short needs some time to finish in haste.
    haste = run.budget.seconds_left() / 2 if run.iterations is None else -math.inf
    stop = StopCheck(lambda: run.budget.has_time() and run.budget.seconds_left() >= haste)
    # Where a demand is the same on all machines, the price of load already saves the resource.
    varies = [np.ndim(resource["demand"]) == 2 for resource in run.problem.resources or ()]
    scarcity = jobs.scarcity * (varies or 0)
    share = max(_LEAST_SHARE, _MOST_SHARE * min(n / _LARGE, 1) ** 0.5)
    until = (1 - share) * run.budget.seconds_left() if run.iterations is None else -math.inf
    tried: list[tuple[float, float, Rule]] = []
    for rule in _rules(run, jobs, tried):
        order, worth = jobs.in_order(rule.dates), jobs.worth(rule.left_out)
        dispatch(listed, run.search_data, plan, order, worth, scarcity, stop, *rule[:-1])
        violation, value = listed.time(plan)
        run.best.offer(value, plan.flat(), violation)
        tried.append((violation, value, rule))
        if not run.going() or run.budget.seconds_left() < until:
            return


def _rules(run: Run, jobs: WaitingJobs, tried: list[tuple[float, float, Rule]]) -> Iterator[Rule]:
    """The likeliest to be good come first, and then variations of the best that was `tried`."""
    n = run.problem.n_jobs
    width = max(_MOST_TRIALS // n, 16)

    def best() -> Rule:
        return min(tried, key=lambda x: x[:2])[2]

    rules = _basic_rules(run, jobs, width)
    yield next(rules)
    if run.objective.uses(("makespan", "max_lateness")) and not jobs.must_run.all():
        # One job less seldom lowers a maximum, so moves do not find that many fewer would.
        yield from (best()._replace(left_out=share) for share in (1, 0.5))
        for step in (0.25, 0.12, 0.06):
            shares = [best().left_out - step, best().left_out + step]
            yield from (best()._replace(left_out=share) for share in shares if 0 < share < 1)
    yield from (rule._replace(left_out=best().left_out) for rule in rules)
    random = np.random.default_rng(run.seed)
    count = min(n // _JOBS_A_VARIATION, _MOST_VARIATIONS)
    for _ in range(count if run.iterations is None else min(count, run.iterations // (20 * n))):
        rule = best()
        patience, load_price = random.lognormal(0, 0.6, 2) * (rule.patience, rule.load_price or 1)
        yield rule._replace(patience=patience, load_price=load_price, width=width)


def _basic_rules(run: Run, jobs: WaitingJobs, width: int) -> Iterator[Rule]:
    # A wasted tick delays all of the machine's later jobs.
    each = run.problem.n_jobs / run.problem.n_machines
    for patience, load_price in (0.3 * each, 5), (each, 2), (0.1 * each, 5):
        if jobs.leeway is not None:
            yield Rule(jobs.date, jobs.leeway, patience * jobs.leeway.mean(), load_price, width)
        yield Rule(jobs.date, None, patience, load_price, width)
    for load_price in (2, 0):
        yield Rule(jobs.date, None, 0.1, load_price, 1)
    if jobs.release.any():
        yield Rule(pass_dates(run.costs, jobs.size, jobs.release + jobs.size), None, 1, 1, width)
