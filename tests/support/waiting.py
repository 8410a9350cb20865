"""Random problems whose jobs wait, a check of their plans, and an exact method. All in fractions.

The exact method tries every plan. Where the earliest times overload a resource, it tries each way
to put one of those holds after another. The core searches in order of time instead.
"""

from fractions import Fraction
from itertools import permutations
from math import inf

import numpy as np
from support import brute, rules
from support.timed import _exact

from upms import InputError, Problem

# Which of a job's setup start, setup end, start and end a hold begins and ends at.
SPANS = {"setup": (0, 1), "processing": (2, 3), "both": (0, 3)}


def waiting_problem(seed, jobs, machines, share=0.3):
    """With precedence, resources or both, about `share` of the shop rules, and an objective."""
    problem, objective = rules.ruled_problem(seed, jobs, machines, share=share)
    size = problem.processing.max(initial=0, where=problem.processing < inf) or 1
    step = 10.0 ** np.ceil(np.log10(size / 35))
    for attempt in range(100):
        rng = np.random.default_rng([seed, attempt, 15])
        arguments, kind, rank = problem._arguments(), rng.integers(4), rng.permutation(jobs)
        if kind != 0:
            pairs = [(a, b) for i, a in enumerate(rank) for b in rank[i + 1 :]]
            lags = rng.integers(0, int(size / step) + 1, len(pairs)) * step * rng.integers(2)
            links = [(*pair, lag) for pair, lag in zip(pairs, lags, strict=True)]
            arguments["precedence"] = [link for link in links if rng.random() < 1.3 / jobs]
        if kind != 1:
            count = rng.integers(1, 4)
            arguments["resources"] = [_resource(rng, jobs, machines) for _ in range(count)]
        try:
            return Problem(**arguments), objective
        except InputError as error:
            assert "fits no machine" in str(error)
    raise AssertionError("no valid problem was drawn")


def plain_problem(seed, jobs, machines):
    """Small whole times on like machines, so that plans tie and waiting binds. And an objective."""
    rng = np.random.default_rng([seed, 16])

    def maybe(share, value):
        return value if rng.random() < share else None

    setups = rng.integers(0, 4, (3, 3)) * (1 - np.eye(3))
    has_setups, links = rng.random() < 0.6, [(j - 1, j, rng.integers(2)) for j in range(1, jobs)]
    demands = rng.integers(1, 5, (jobs, machines)[: rng.integers(1, 3)])
    resources = [
        maybe(0.6 * has_setups, {"capacity": 1, "during": "setup"}),
        maybe(0.5, {"capacity": 1, "demand": rng.integers(0, 2, jobs), "during": "both"}),
        maybe(0.3, {"capacity": 1, "demand": rng.integers(0, 2, jobs)}),
        maybe(0.4, {"capacity": 5, "demand": demands}),
    ]
    problem = Problem(
        rng.integers(1, 7, (jobs, machines)[: rng.integers(1, 3)]),
        machines=machines,
        family=rng.integers(0, 3, jobs),
        setup=setups if has_setups else None,
        first_setup=maybe(0.6 * has_setups, rng.integers(0, 3, 3)),
        release=maybe(0.3, rng.integers(0, 8, jobs)),
        due=rng.integers(2, 4 * jobs // machines + 4, jobs),
        weight=maybe(0.5, rng.integers(0, 4, jobs)),
        setup_needs_job=bool(rng.random() < 0.2),
        shifts=maybe(0.3, [[(rng.integers(2), 7)] for _ in range(machines)]),
        shift_period=10,
        deadline=maybe(0.2, rng.integers(8, 8 * jobs, jobs)),
        skip_cost=maybe(0.15, np.where(rng.random(jobs) < 0.5, rng.integers(0, 9, jobs), inf)),
        precedence=maybe(0.6, [link for link in links if rng.random() < 0.5]),
        resources=list(filter(None, resources)),
    )
    names = ["makespan"] * 3 + ["completion", "tardiness", "late_jobs", "max_lateness", "setup"]
    return problem, {str(name): 1 for name in rng.choice(names, rng.choice([1, 1, 2]))}


def _resource(rng, jobs, machines):
    capacity, unit = rng.choice([1, 1, 2, 3, 5]), rng.choice([1, 1, 0.1])
    demands = [
        1,
        rng.integers(0, capacity + 1, jobs),
        rng.integers(0, capacity + 2, (jobs, machines)),
    ]
    return {
        "capacity": capacity * unit,
        "demand": demands[rng.integers(3)] * unit,
        "during": str(rng.choice(list(SPANS))),
    }


def _demand(resource, job, machine):
    demand = np.asarray(resource["demand"])
    return Fraction(float(demand[(job, machine)[: demand.ndim]])).limit_denominator(1000)


def overload(problem, machine_of, marks, noise=0):
    """A resource's span and jobs that hold too much of it at once, or None."""
    for resource in problem.resources or ():
        first, last = span = SPANS[resource["during"]]
        capacity = Fraction(resource["capacity"]).limit_denominator(1000)
        for moment in sorted(own[first] + noise for own in marks.values()):
            total, holders = 0, []
            for job, own in marks.items():
                if own[first] <= moment < own[last]:
                    demand = _demand(resource, job, machine_of[job])
                    total, holders = total + demand, holders + [job] * (demand > 0)
                    if total > capacity:
                        return span, holders
    return None


def earliest_marks(problem, sequences, turns=(), now=0, begun=None):
    """By job, its four times; None if there are none.

    Each of `turns` is (job, mark, other, other's mark): the job's comes no sooner than the other's.
    `begun` has the times of some jobs, and no other begins before `now`.
    """
    place = {
        j: (k, x[i - 1] if i else None) for k, x in enumerate(sequences) for i, j in enumerate(x)
    }
    begun, visiting = begun or {}, set()
    known = {(job, half): own[2 * half :][:2] for job, own in begun.items() for half in (0, 1)}

    def times(job, half):
        if (job, half) not in known:
            if (job, half) in visiting or job not in place:
                raise LookupError
            visiting.add((job, half))
            known[job, half] = (processing if half else setup)(job, *place[job])
        if known[job, half] is None:
            raise LookupError
        return known[job, half]

    def release(job):
        links = [(a, lag) for a, b, lag in problem.precedence or () if b == job]
        own = 0 if problem.release is None else _exact(problem.release[job])
        return max([own, *(times(a, 1)[1] + _exact(lag) for a, lag in links)])

    def turn(job, marks):
        others = [(other, mark) for j, own, other, mark in turns if j == job and own in marks]
        return max([0, *(times(other, mark // 2)[1] for other, mark in others)])

    def setup(job, k, before):
        length = brute.setup_time(problem, k, before, job)
        free = 0 if problem.ready is None else _exact(problem.ready[k])
        free = free if before is None else times(before, 1)[1]
        free = max(free, release(job) if problem.setup_needs_job else 0, turn(job, [0]), now)
        return None if length == inf else rules.work(problem, k, free, _exact(length))

    def processing(job, k, _):
        length, free = brute.job_time(problem, job, k), times(job, 0)[1]
        moment, can_pause = max(free, release(job), turn(job, [2])), bool(problem.can_pause[job])
        return None if length == inf else rules.work(problem, k, moment, _exact(length), can_pause)

    try:
        marks = {job: (*times(job, 0), *times(job, 1)) for job in place}
        for job, own in begun.items():
            if own[0] < turn(job, [0]) or own[2] < max(release(job), turn(job, [2])):
                return None
    except LookupError:
        return None
    return {j: (x[2], x[2], *x[2:]) if x[0] == x[1] else x for j, x in marks.items()}


def value_of(problem, sequences, marks, objective):
    """None if a deadline is missed or a job that must run does not."""
    lanes = []
    for k, jobs in enumerate(sequences):
        befores = [None, *jobs]
        setups = [brute.setup_time(problem, k, befores[i], job) for i, job in enumerate(jobs)]
        rows = [(_exact(x), 0, 0, marks[job][3]) for x, job in zip(setups, jobs, strict=True)]
        lanes.append(rules.lane_measures(problem, k, jobs, rows))
    rank = rules.rank(problem, sequences, lanes, objective)
    return None if rank is None else rank[0]


def optimum(problem, objective, allows=lambda plan: True, extra=lambda plan: 0, **past):
    """The least value among the plans that `allows`, each with its `extra`; or None."""
    best = inf

    def relaxed(plan, turns):
        marks = earliest_marks(problem, plan, turns, **past)
        value = None if marks is None else value_of(problem, plan, marks, objective)
        return (inf if value is None else value + extra(plan)), marks

    def branch(plan, turns, value, marks):
        nonlocal best
        if value >= best:
            return
        machine_of = {job: k for k, jobs in enumerate(plan) for job in jobs}
        if (found := overload(problem, machine_of, marks)) is None:
            best = value
            return
        (first, last), holders = found
        for job, other in permutations(holders, 2):
            more = (*turns, (job, first, other, last))
            branch(plan, more, *relaxed(plan, more))

    plans = filter(allows, rules.every_plan(problem, range(problem.n_jobs)))
    for plan, root in sorted(((x, relaxed(x, ())) for x in plans), key=lambda x: x[1][0]):
        branch(plan, (), *root)
    return None if best == inf else best


def check(schedule):
    """Asserts that the schedule's own times keep every rule of waiting, and of its machines."""
    problem, marks = schedule.problem, {}
    noise = Fraction(1e-11 * max(schedule.end[schedule.machine >= 0], default=0))
    for k, jobs in enumerate(schedule.sequences):
        free, before = 0 if problem.ready is None else problem.ready[k], None
        for job in jobs:
            setup_start, start, end = (
                Fraction(x[job]) for x in (schedule.setup_start, schedule.start, schedule.end)
            )
            setup = _exact(brute.setup_time(problem, k, before, job))
            time, can_pause = _exact(brute.job_time(problem, job, k)), bool(problem.can_pause[job])
            # A little less work, so that noise does not carry it over a break.
            setup_end = rules.work(problem, k, setup_start, max(setup - noise, 0))[1]
            run = rules.work(problem, k, start, max(time - noise, 0), can_pause)
            assert max(abs(run[0] - start), abs(run[1] - end)) <= 2 * noise
            links = [(a, lag) for a, b, lag in problem.precedence or () if b == job]
            assert all(schedule.machine[a] >= 0 for a, _ in links)
            release = 0 if problem.release is None else problem.release[job]
            release = max([release, *(schedule.end[a] + lag for a, lag in links)])
            assert setup_start + noise >= max(free, release * problem.setup_needs_job)
            assert start + noise >= max(setup_end, release)
            marks[job], free, before = (setup_start, setup_end, start, end), end, job
    assert overload(problem, schedule.machine, marks, 2 * noise) is None
