"""Random problems with dates, and a brute force for them in exact fractions."""

from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations
from math import inf

import numpy as np
from support import brute
from support.random_problems import KINDS, NUMBERS, random_problem

from upms import Problem

MEASURES = ("makespan", "completion", "tardiness", "late_jobs", "max_lateness", "setup")


def dated_problem(seed, jobs, machines):
    """A problem with a random mix of features, and an objective for it."""
    rng = np.random.default_rng([seed, 5])
    kind = KINDS[rng.integers(len(KINDS))]
    arguments = random_problem(kind, seed, jobs, machines)._arguments()
    draw, reach = NUMBERS[kind.split("/")[2]], -(-jobs // machines)
    due = draw(rng, jobs) * reach + draw(rng, jobs) - draw(rng, jobs)
    due[1:][rng.random(jobs - 1) < 0.2] = inf
    starts = draw(rng, (machines, 2)) * reach
    extras = {
        "release": draw(rng, jobs) * rng.integers(0, 1 + reach, jobs),
        "weight": rng.integers(0, 6, jobs) * rng.choice([1, 0.1, np.pi]),
        "ready": draw(rng, machines),
        "breaks": np.stack([starts, starts + draw(rng, (machines, 2))], axis=-1),
        "setup_needs_job": True,
    }
    arguments |= {name: given for name, given in extras.items() if rng.random() < 0.5}
    names = rng.choice(MEASURES, rng.choice([1, 1, 2, 3]), replace=False).tolist()
    objective = {name: 1 if len(names) == 1 else rng.choice([0.5, 1, 10]).item() for name in names}
    return Problem(**arguments, due=due), objective


@cache
def _exact(number):
    """The fraction that was meant: 0.1 is a tenth, and 1 / 1.3 is ten thirteenths."""
    for scale in (1, 10**12, Fraction(1, 10**18)):
        near = (Fraction(number) * scale).limit_denominator(1000) / scale
        if abs(near - Fraction(number)) <= 4e-15 * abs(number):
            return near
    return Fraction(number)


def _work(moment, time, breaks):
    for start, end in breaks if time else ():
        if moment + time > start and moment < end:
            time -= max(start - moment, 0)
            moment = end
    return moment + time


def lane_measures(problem, machine, sequence):
    """The machine's share of each measure, or None if it cannot run a job."""
    breaks = (
        [tuple(map(_exact, pair)) for pair in problem.breaks[machine]] if problem.breaks else []
    )
    moment = 0 if problem.ready is None else _exact(problem.ready[machine])
    totals, before = dict.fromkeys(MEASURES, 0) | {"max_lateness": -inf}, None
    for job in sequence:
        if (time := brute.job_time(problem, job, machine)) == inf:
            return None
        release = 0 if problem.release is None else _exact(problem.release[job])
        weight = 1 if problem.weight is None else _exact(problem.weight[job])
        setup = _exact(brute.setup_time(problem, machine, before, job))
        moment = _work(max(moment, release * problem.setup_needs_job), setup, breaks)
        moment, before = _work(max(moment, release), _exact(time), breaks), job
        totals["makespan"] = moment
        totals["completion"] += weight * moment
        totals["setup"] += setup
        if problem.due is not None and problem.due[job] < inf:
            lateness = moment - _exact(problem.due[job])
            totals["max_lateness"] = max(totals["max_lateness"], lateness)
            totals["tardiness"] += weight * max(lateness, 0)
            totals["late_jobs"] += weight * (lateness > 0)
    return totals


def rank(lanes, objective):
    """(value, setup, makespan)."""

    def total(name):
        return (max if name in ("makespan", "max_lateness") else sum)(lane[name] for lane in lanes)

    value = sum(Fraction(factor) * total(name) for name, factor in objective.items())
    return value, total("setup"), total("makespan")


def rank_of(problem, sequences, objective):
    return rank([lane_measures(problem, k, jobs) for k, jobs in enumerate(sequences)], objective)


def best_rank(problem, objective, kept=None):
    """Over every plan, or every plan that begins with `kept` on each machine."""
    kept = kept or [()] * problem.n_machines
    free = [job for job in range(problem.n_jobs) if not any(job in jobs for jobs in kept)]
    measures = cache(lambda k, jobs: lane_measures(problem, k, (*kept[k], *jobs)))
    ranks = []
    for order in permutations(free):
        for cuts in combinations_with_replacement(range(len(free) + 1), problem.n_machines - 1):
            ranges = enumerate(pairwise((0, *cuts, len(free))))
            lanes = [measures(k, order[first:last]) for k, (first, last) in ranges]
            if None not in lanes:
                ranks.append(rank(lanes, objective))
    return min(ranks)
