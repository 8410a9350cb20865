"""Random problems with shop rules, and a brute force in exact fractions that unrolls calendars."""

from fractions import Fraction
from functools import cache
from itertools import count, permutations, product
from math import inf

import numpy as np
import pytest
from support import brute
from support.timed import _exact, dated_problem

from upms import InputError, Problem

RULES = ("shifts", "can_pause", "endless", "deadline", "forbidden", "costs", "skip_cost")


def near(number, problem):
    """Equal but for the last digits of the problem's times."""
    size = problem.processing.max(initial=0, where=problem.processing < inf)
    return pytest.approx(float(number), rel=1e-9, abs=1e-11 * size)


def ruled_problem(seed, jobs, machines, rules=RULES, share=0.5):
    """A dated problem with about `share` of `rules` on top, and an objective for it."""
    for attempt in range(100):
        rng = np.random.default_rng([seed, attempt, 14])
        problem, objective = dated_problem(seed, jobs, machines)
        arguments = problem._arguments()
        for rule in rules:
            if rng.random() < share:
                _add_rule(rule, rng, problem, arguments, objective)
        try:
            return Problem(**arguments), objective
        except InputError as error:
            assert "never opens" in str(error)
    raise AssertionError("no valid problem was drawn")


def _add_rule(rule, rng, problem, arguments, objective):
    n, m = problem.n_jobs, problem.n_machines
    size = problem.processing.max(initial=0, where=problem.processing < inf) or 1
    step = 10.0 ** np.ceil(np.log10(size / 35))

    def draw(low, high, shape=None):
        """Up to about `high` long jobs."""
        return rng.integers(int(low * size / step), int(high * size / step) + 2, shape) * step

    table = arguments.get("setup", arguments.get("first_setup"))
    families = n if table is None else table.shape[-1]
    if rule == "shifts":
        period = arguments["shift_period"] = draw(0.5, 4) + step
        starts = [draw(0, period / size, rng.choice([0, 1, 1, 1, 2, 2, 3])) for _ in range(m)]
        shifts = [[(x, x + draw(0.1, 0.6 * period / size)) for x in own] for own in starts]
        arguments["shifts"] = [None if rng.random() < 0.15 else own for own in shifts]
    elif rule == "can_pause":
        arguments["can_pause"] = rng.random(n) < 0.5
    elif rule == "endless":
        breaks = arguments.get("breaks", [()] * m)
        ends = [[(draw(0, 2 * n), None)] * (rng.random() < 0.6) for _ in range(m)]
        arguments["breaks"] = [[*own, *end] for own, end in zip(breaks, ends, strict=True)]
    elif rule == "deadline":
        arguments["deadline"] = np.where(rng.random(n) < 0.6, draw(1, 2 + 4 * n / m, n), inf)
    elif rule == "forbidden":
        for name, shape in (("setup", (families,) * 2), ("first_setup", (families,))):
            given = arguments.get(name, np.zeros(shape))
            arguments[name] = np.where(rng.random(given.shape) < 0.2, inf, given)
    elif rule == "costs":
        costs = {
            "running_cost": rng.integers(0, 5, m) * rng.choice([1, 0.1]),
            "setup_cost": draw(0, 2, (m, families, families)[rng.integers(2) :]),
            "first_setup_cost": draw(0, 2, (m, families)[rng.integers(2) :]),
        }
        for name in rng.choice(list(costs), rng.integers(1, 4), replace=False):
            arguments[str(name)] = costs[name]
        if rng.random() < 0.5:
            objective.clear()
        objective["cost"] = rng.choice([1, 1, 0.5]).item()
    else:
        arguments["skip_cost"] = np.where(rng.random(n) < rng.choice([0.5, 1]), draw(0, 4, n), inf)


def open_stretches(problem, machine, moment):
    """Each longest (start, end) in which the machine is open, from `moment` on."""
    breaks = problem.breaks[machine] if problem.breaks else ()
    breaks = [(_exact(start), end if end == inf else _exact(end)) for start, end in breaks]
    for start, end in _shifts(problem, machine, moment):
        start = max(start, moment)
        for closes, opens in breaks:
            if start < closes < end:
                yield start, closes
            if closes < end:
                start = max(start, opens)
        if start == inf:
            return
        if start < end:
            yield start, end


def _shifts(problem, machine, moment):
    if problem.shifts is None or problem.shifts[machine] is None:
        yield 0, inf
        return
    period, pairs = _exact(problem.shift_period), []
    for start, end in problem.shifts[machine]:
        start, end = _exact(start), _exact(end)
        pairs += [(start % period, start % period + end - start)] * (end > start)
    begun = until = None
    for k in count(moment // period - 3) if pairs else ():
        for start, end in sorted(pairs):
            start, end = start + k * period, end + k * period
            if begun is not None and start > until:
                yield begun, until
                begun = None
            begun, until = (start, end) if begun is None else (begun, max(until, end))
            if until - begun > 2 * period:
                yield begun, inf
                return


def work(problem, machine, moment, time, can_pause=True):
    """When this much work starts and ends; None if it never does."""
    if time == 0:
        return moment, moment
    started, misses = None, 0
    last = max([0, *(end for _, end in problem.breaks[machine])]) if problem.breaks else 0
    for start, end in open_stretches(problem, machine, moment):
        if can_pause and started is None:
            started = start
        if start + time <= end:
            return start if started is None else started, start + time
        time -= (end - start) * can_pause
        misses += not can_pause and start > last
        if misses > 10:
            break
    return None


def timetable(problem, machine, sequence, moment=0, before=None):
    """Each job's (setup, setup start, start, end), or None if one is never finished."""
    moment = max(moment, 0 if problem.ready is None else _exact(problem.ready[machine]))
    rows = []
    for job in sequence:
        time, setup = (
            brute.job_time(problem, job, machine),
            brute.setup_time(problem, machine, before, job),
        )
        if inf in (time, setup):
            return None
        release = 0 if problem.release is None else _exact(problem.release[job])
        change = work(
            problem, machine, max(moment, release * problem.setup_needs_job), _exact(setup)
        )
        run = change and work(
            problem, machine, max(change[1], release), _exact(time), bool(problem.can_pause[job])
        )
        if run is None:
            return None
        rows.append((_exact(setup), change[0], *run))
        moment, before = run[1], job
    return rows


def lane_measures(problem, machine, sequence, rows):
    """The machine's share of each measure, or None if it breaks a rule."""
    if rows is None:
        return None
    totals = dict.fromkeys(("makespan", "completion", "tardiness", "late_jobs", "setup", "cost"), 0)
    totals["max_lateness"], before = -inf, None
    for job, (setup, _, _, end) in zip(sequence, rows, strict=True):
        if (
            problem.deadline is not None
            and problem.deadline[job] < inf
            and end > _exact(problem.deadline[job])
        ):
            return None
        weight = 1 if problem.weight is None else _exact(problem.weight[job])
        totals["makespan"] = end
        totals["completion"] += weight * end
        totals["setup"] += setup
        totals["cost"] += _cost(problem, machine, before, job, setup)
        if problem.due is not None and problem.due[job] < inf:
            lateness = end - _exact(problem.due[job])
            totals["max_lateness"] = max(totals["max_lateness"], lateness)
            totals["tardiness"] += weight * max(lateness, 0)
            totals["late_jobs"] += weight * (lateness > 0)
        before = job
    return totals


def _cost(problem, machine, before, job, setup):
    family = range(problem.n_jobs) if problem.family is None else problem.family
    table, place = problem.first_setup_cost, (family[job],)
    if before is not None:
        table, place = problem.setup_cost, (family[before], family[job])
    cost = (
        0
        if table is None
        else _exact((table if table.ndim == len(place) else table[machine])[place])
    )
    rate = 0 if problem.running_cost is None else _exact(problem.running_cost[machine])
    return cost + rate * (setup + _exact(brute.job_time(problem, job, machine)))


def rank(problem, sequences, lanes, objective):
    """(value, setup, makespan), or None if a rule is broken."""
    left_out = set(range(problem.n_jobs)).difference(*sequences)
    prices = [inf if problem.skip_cost is None else problem.skip_cost[job] for job in left_out]
    if None in lanes or inf in prices:
        return None

    def total(name):
        amount = (max if name in ("makespan", "max_lateness") else sum)(x[name] for x in lanes)
        return 0 if amount == -inf else amount

    value = sum(Fraction(factor) * total(name) for name, factor in objective.items())
    return value + sum(map(_exact, prices)), total("setup"), total("makespan")


def rank_of(problem, sequences, objective):
    lanes = [
        lane_measures(problem, k, x, timetable(problem, k, x)) for k, x in enumerate(sequences)
    ]
    return rank(problem, sequences, lanes, objective)


def every_plan(problem, jobs):
    """Each way to run `jobs`, or to leave out those that have a price."""
    machines = range(problem.n_machines)
    optional = [problem.skip_cost is not None and problem.skip_cost[job] < inf for job in jobs]
    for places in product(*([*machines, *[-1] * bool(may)] for may in optional)):
        sets = [[j for j, place in zip(jobs, places, strict=True) if place == k] for k in machines]
        yield from product(*map(permutations, sets))


def best_rank(problem, objective):
    """None if no plan keeps every rule."""

    @cache
    def rows(k, jobs):
        earlier = rows(k, jobs[:-1]) if len(jobs) > 1 else []
        if earlier is None:
            return None
        last = timetable(problem, k, jobs[-1:], *([earlier[-1][3], jobs[-2]] if earlier else []))
        return None if last is None else earlier + last

    measures = cache(lambda k, jobs: lane_measures(problem, k, jobs, rows(k, jobs)))
    ranks = (
        rank(problem, plan, [measures(k, jobs) for k, jobs in enumerate(plan)], objective)
        for plan in every_plan(problem, range(problem.n_jobs))
    )
    return min(filter(None, ranks), default=None)
