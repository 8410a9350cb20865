"""SAP-SL, Meta-RaPS and the Partitioning Heuristic, against the paper and plain Python."""

import csv
from collections import Counter
from itertools import combinations, product
from math import inf
from statistics import fmean

import numpy as np
import pytest
from support import brute
from support.rabadi_example import EXAMPLE
from support.random_problems import KINDS, SETUPS, random_problem, random_sequences
from support.shared import SHARED, needs_shared

import upms
from upms._core.model.plan import Plan
from upms._core.papers.meta_raps import improve
from upms._core.papers.partitioning import Phases
from upms.solvers import MetaRaPS, Partitioning, tune_meta_raps

NAMES = "sap-sl", "meta-raps", "partitioning"
MODELLED = [kind for kind in KINDS if not kind.startswith("ineligible")]
WHOLE = [
    "/".join(parts) for parts in product(("identical", "unrelated"), SETUPS, ("whole", "zeros"))
]


def lists(result):
    return [list(jobs) for jobs in result.schedule.sequences]


def sequences_of(plan):
    order, offsets = plan.flat()
    return [part.tolist() for part in np.split(order, offsets[1:-1])]


def adjusted(problem, machine, sequence, job):
    before = sequence[-1] if sequence else None
    return brute.setup_time(problem, machine, before, job) + brute.job_time(problem, job, machine)


def test_worked_example():
    greedy = upms.solve(EXAMPLE, solver="sap-sl")
    assert (greedy.value, lists(greedy)) == (411, [[3, 0, 2], [4, 5, 1]])
    assert upms.Schedule(EXAMPLE, [[2, 4, 3], [0, 1, 5]]).value("makespan") == 408
    best = upms.solve(EXAMPLE, solver="meta-raps")
    assert best.value == brute.least_makespan(EXAMPLE) == 390
    assert lists(best) == [[0, 3, 5], [1, 2, 4]]


@pytest.mark.parametrize("kind", WHOLE)
def test_sap_sl_follows_the_steps(kind):
    problem = random_problem(kind, 0, jobs=15, machines=4)
    sequences, waiting = [[] for _ in range(4)], set(range(15))
    while waiting:
        loads = [brute.load(problem, k, jobs) for k, jobs in enumerate(sequences)]
        lightest = [k for k in range(4) if loads[k] == min(loads)]
        _, k, job = min(
            (adjusted(problem, k, sequences[k], job), k, job) for k in lightest for job in waiting
        )
        sequences[k].append(job)
        waiting.remove(job)
    assert lists(upms.solve(problem, solver="sap-sl")) == sequences
    assert lists(upms.solve(problem, solver=MetaRaPS(100, 50, 0, iterations=3))) == sequences


def test_random_step_draws_evenly_from_the_restricted_pairs():
    # One job, so the first choice is the schedule. The limit is 100 + 40% of 100.
    problem = upms.Problem([[140, 200, 100, 141, 120]])
    solver = MetaRaPS(priority=25, restriction=40, improvement=0, iterations=1)
    values = Counter(upms.solve(problem, solver=solver, seed=seed).value for seed in range(2000))
    shares = {value: count / 2000 for value, count in values.items()}
    assert shares == pytest.approx({100: 0.5, 120: 0.25, 140: 0.25}, abs=0.04)


def test_random_step_draws_evenly_among_jobs():
    problem = upms.Problem([140, 200, 100, 141, 120], machines=1)
    solver = MetaRaPS(priority=0, restriction=40, improvement=0, iterations=1)
    firsts = Counter(lists(upms.solve(problem, solver=solver, seed=s))[0][0] for s in range(1500))
    assert dict(firsts) == pytest.approx({0: 500, 2: 500, 4: 500}, abs=70)


def neighbours(sequences):
    """Every insertion on another machine, and every exchange of two jobs."""
    places = [(k, at) for k, jobs in enumerate(sequences) for at in range(len(jobs))]
    for (k, at), (other, to) in combinations(places, 2):
        changed = [list(jobs) for jobs in sequences]
        changed[k][at], changed[other][to] = changed[other][to], changed[k][at]
        yield changed
    for (k, at), other in product(places, range(len(sequences))):
        for to in range(len(sequences[other]) + 1 if other != k else 0):
            changed = [list(jobs) for jobs in sequences]
            changed[other].insert(to, changed[k].pop(at))
            yield changed


@pytest.mark.parametrize("kind", WHOLE)
def test_each_cycle_equals_a_scan_of_all_three_neighbourhoods(kind):
    for seed in range(12):
        problem = random_problem(kind, seed, jobs=8, machines=1 + seed % 4)
        start = upms.Schedule(problem, random_sequences(problem, seed))
        plan, at_once = (Plan(problem._instance, (start._order, start._offsets)) for _ in range(2))
        for _ in range(4):
            before = sequences_of(plan)
            best = min(brute.makespan(problem, each) for each in [before, *neighbours(before)])
            improve(plan, 1, lambda: True)
            assert brute.makespan(problem, sequences_of(plan)) == best
        improve(at_once, 4, lambda: True)
        assert sequences_of(at_once) == sequences_of(plan)


def test_a_larger_share_improves_more_of_the_same_constructions():
    problems = [upms.generate("rabadi-balanced", 30, 3, seed) for seed in range(10)]
    none, few, every = (
        np.array([upms.solve(each, solver=MetaRaPS(0, 50, share, 40)).value for each in problems])
        for share in (0, 5, 100)
    )
    assert (every <= few).all()
    assert (few <= none).all()
    assert every.sum() < few.sum() < none.sum()


def test_seed_and_iterations_decide_the_schedule():
    problem = upms.generate("rabadi-setup", 30, 3)
    capped = lists(upms.solve(problem, solver="meta-raps", iterations=7, seed=1))
    assert capped == lists(upms.solve(problem, solver=MetaRaPS(iterations=7), seed=1))
    assert capped != lists(upms.solve(problem, solver=MetaRaPS(iterations=7), seed=2))
    assert lists(upms.solve(EXAMPLE, solver="meta-raps", iterations=0)) == [[3, 0, 2], [4, 5, 1]]


def test_a_callback_sees_values_and_stops_the_search():
    problem, seen = upms.generate("rabadi-balanced", 60, 4), []
    result = upms.solve(
        problem,
        solver=MetaRaPS(iterations=10**15),
        time_limit=inf,
        on_progress=lambda _, value, __: seen.append(value) or True,
    )
    assert result.value <= seen[0] < inf


@pytest.mark.parametrize("seed", range(6))
def test_partitioning_phase_by_phase(seed):
    n, m, theta = 24, 2 + seed % 3, 0.6
    rng = np.random.default_rng(seed)
    times, setup = rng.integers(1, 10**6, (n, m)), rng.integers(1, 10**6, (m, n, n))
    problem = upms.Problem(times, setup=setup, first_setup=setup.diagonal(axis1=1, axis2=2))
    cost = times + setup.mean(axis=1).T
    plan = Plan(problem._instance)
    phases = Phases(plan, theta, lambda: True)

    def estimate(k, jobs):
        # The diagonal holds the setups after the start.
        return sum(times[job, k] + theta * setup[k, jobs, job].mean() for job in jobs)

    def estimates(sequences):
        return np.array([estimate(k, jobs) for k, jobs in enumerate(sequences)])

    least, second = np.sort(cost).T[:2]
    clear = least / second < 0.7
    assert 0 < clear.sum() < n
    expected = [np.flatnonzero(clear & (cost.argmin(axis=1) == k)).tolist() for k in range(m)]
    for job in sorted(np.flatnonzero(~clear), key=lambda job: -cost[job].mean()):
        expected[estimates([[*jobs, job] for jobs in expected]).argmin()].append(job)
    phases.assign(0.7)
    assert sequences_of(plan) == expected

    phases.exchange()
    shares = sequences_of(plan)
    largest = estimates(shares).max()
    assert largest <= estimates(expected).max() + 1e-3
    assert min(estimates(each).max() for each in neighbours(shares)) >= largest - 1e-3

    nearest = [[] for _ in shares]
    for k, jobs in enumerate(shares):
        while waiting := set(jobs) - set(nearest[k]):
            nearest[k].append(min((adjusted(problem, k, nearest[k], j), j) for j in waiting)[1])
    while True:
        k = np.argmax([brute.load(problem, k, jobs) for k, jobs in enumerate(nearest)])
        before = nearest[k]
        for at in range(len(before) - 1):
            jobs = nearest[k]
            swapped = [*jobs[:at], jobs[at + 1], jobs[at], *jobs[at + 2 :]]
            if brute.load(problem, k, swapped) < brute.load(problem, k, jobs):
                nearest[k] = swapped
        if nearest[k] == before:
            break
    phases.sequence()
    assert sequences_of(plan) == nearest
    assert lists(upms.solve(problem, solver=Partitioning(theta=theta))) == nearest


def test_partitioning_counts_only_setups_between_jobs_that_share_a_machine():
    # Over all jobs, every job's mean setup is the same, and the pairs cannot be told apart.
    problem = upms.Problem([10] * 4, machines=2, family=[0, 1, 1, 0], setup=[[0, 99], [99, 0]])
    assert upms.solve(problem, solver="partitioning").value == 20


def test_partitioning_treats_families_as_their_jobs():
    rng = np.random.default_rng(0)
    times, setup = rng.integers(1, 999, (30, 3)), rng.integers(1, 999, (3, 4, 4))
    family = rng.integers(4, size=30)
    grouped = upms.Problem(times, family=family, setup=setup)
    spelled = upms.Problem(times, setup=setup[:, family][:, :, family])
    first, second = (upms.solve(each, solver="partitioning") for each in (grouped, spelled))
    assert lists(first) == lists(second)


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_and_size_gets_a_valid_schedule(name):
    for kind, (n, m) in product(MODELLED, [(0, 2), (1, 1), (2, 5), (7, 1), (9, 3)]):
        problem = random_problem(kind, 0, n, m)
        result = upms.solve(problem, solver=name, iterations=5)
        assert result.value == pytest.approx(brute.makespan(problem, lists(result)))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("n", "m"), [(3000, 1), (3000, 500), (20_000, 2)])
def test_no_time_still_gives_a_whole_schedule(name, n, m):
    problem = random_problem("uniform/families/whole", 0, n, m)
    result = upms.solve(problem, solver=name, time_limit=0)
    assert result.value == pytest.approx(brute.makespan(problem, lists(result)))


@pytest.mark.parametrize("name", NAMES)
def test_ineligible_machines_are_refused(name):
    with pytest.raises(upms.InputError, match="some machines cannot run"):
        upms.solve(upms.Problem([[1, inf], [2, 3]]), solver=name)


@pytest.mark.parametrize(
    ("solver", "name", "value"),
    [
        (MetaRaPS, "priority", 101),
        (MetaRaPS, "restriction", -1),
        (MetaRaPS, "improvement", "60"),
        (MetaRaPS, "iterations", 0),
        (MetaRaPS, "cycles", 1.5),
        (Partitioning, "ratio", float("nan")),
        (Partitioning, "theta", 2),
    ],
)
def test_bad_parameters_are_named(solver, name, value):
    with pytest.raises(upms.InputError, match=name):
        solver(**{name: value})


def test_tuning_varies_one_parameter_at_a_time():
    tried = []

    def makespans(trials):
        settings = [(s.priority, s.restriction, s.improvement) for _, s in trials]
        tried.append(set(settings))
        return [500 + abs(p - 70) + abs(r - 15) + abs(i - 50) for p, r, i in settings]

    assert tune_meta_raps([EXAMPLE] * 2, iterations=9, makespans=makespans) == MetaRaPS(
        70, 15, 50, 9
    )
    assert tried == [
        {(0, r, 0) for r in range(0, 101, 5)},
        {(p, 15, 0) for p in range(0, 101, 10)},
        {(70, 15, i) for i in range(40, 81, 10)},
    ]


def test_tuning_solves_by_itself_and_breaks_ties_towards_the_widest_search():
    assert upms.solve(EXAMPLE, solver=tune_meta_raps([EXAMPLE], iterations=500)).value == 390
    assert tune_meta_raps([upms.Problem([], machines=1)], iterations=1) == MetaRaPS(0, 100, 80, 1)


@pytest.mark.parametrize("problems", [[], EXAMPLE, ["a.dat"], None])
def test_tuning_needs_problems(problems):
    with pytest.raises(upms.InputError, match="problems must be"):
        tune_meta_raps(problems)


def ratios(folder, solver, column):
    folder = SHARED / "benchmarks" / folder
    with (folder / "reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row[column]]
    return [
        upms.solve(upms.read(folder / row["file"]), solver=solver, time_limit=inf).value
        / float(row[column])
        for row in rows
    ]


@needs_shared
def test_meta_raps_finds_every_small_optimum():
    assert set(ratios("rabadi-small", "meta-raps", "reference")) == {1}


@needs_shared
def test_partitioning_gives_most_of_the_authors_small_values():
    found = ratios("rabadi-small", "partitioning", "partitioning")
    assert (found.count(1), len(found)) == (65, 71)
    assert fmean(found) == pytest.approx(1, abs=0.002)


@needs_shared
@pytest.mark.parametrize(("solver", "margin"), [("meta-raps", 0.005), ("partitioning", 0.02)])
def test_large_results_are_near_the_authors(solver, margin):
    assert fmean(ratios("rabadi-large", solver, solver.replace("-", "_"))) <= 1 + margin
