import numpy as np
import pytest
from support import brute

import upms

FAMILY = ["lpt-exchange", "sa1", "sa2", "sa3", "best-of-three"]
WORK = [12, 10, 6, 16, 14, 8]


def seed_algorithm(times, rounds=10**9):
    """Section 3.1 with full evaluation. The columns of `times` run from slow to fast."""
    machines = range(times.shape[1])
    lanes = [[] for _ in machines]

    def loads():
        return [times[lanes[k], k].sum() for k in machines]

    for job in sorted(range(len(times)), key=lambda job: -times[job, 0]):
        lanes[np.argmin(loads() + times[job])].append(job)
    for _ in range(rounds):
        before = makespan = max(loads())
        r = np.argmax(loads())
        for i in range(len(lanes[r])):
            for s in reversed(range(r)):
                j = 0
                while j < len(lanes[s]):
                    lanes[r][i], lanes[s][j] = lanes[s][j], lanes[r][i]
                    if max(loads()) < makespan:
                        makespan = max(loads())
                        j = 0 if j + 1 < len(lanes[s]) else j + 1
                    else:
                        lanes[r][i], lanes[s][j] = lanes[s][j], lanes[r][i]
                        j += 1
        if makespan == before:
            break
    return lanes


@pytest.mark.parametrize("rounds", [0, 1, 10**9])
def test_follows_the_papers_steps_whatever_the_order_of_speeds(rounds):
    random = np.random.default_rng(0)
    for _ in range(150):
        work = 60 * random.integers(1, 100, random.integers(1, 26))
        speeds = random.permutation(random.integers(1, 6)) + 1
        expected = seed_algorithm(work[:, None] // np.sort(speeds), rounds)
        for problem in upms.Problem(work, speeds=speeds), upms.Problem(work[:, None] / speeds):
            result = upms.solve(problem, solver="lpt-exchange", iterations=rounds)
            assert result.schedule.sequences == [expected[speed - 1] for speed in speeds]


@pytest.mark.parametrize("solver", FAMILY)
def test_worked_example(solver):
    for problem in upms.Problem(WORK, speeds=[1, 2]), upms.Problem([[w, w / 2] for w in WORK]):
        values = [upms.solve(problem, solver=solver, seed=seed).value for seed in range(20)]
        assert min(values) == brute.least_makespan(problem) == 22


@pytest.mark.parametrize("solver", FAMILY)
@pytest.mark.parametrize(
    "problem",
    [
        upms.Problem([], machines=3),
        upms.Problem(np.zeros((0, 2))),
        upms.Problem(np.zeros((3, 2))),
        upms.Problem([5], speeds=[2, 1]),
        upms.Problem([5, 0, 7], machines=1),
        upms.Problem([5, 7], speeds=[1, 9, 3, 9, 2]),
        upms.Problem([[3, 3], [4, 4], [0, 0]]),
        upms.Problem(np.outer([0.1, 0, 7, 11], [1 / 3, 1 / 7, 1])),
    ],
)
def test_edge_cases_get_a_schedule_at_once(solver, problem):
    result = upms.solve(problem, solver=solver, time_limit=0)
    assert result.value == pytest.approx(brute.makespan(problem, result.schedule.sequences))


@pytest.mark.parametrize("solver", FAMILY)
def test_a_large_problem_cut_short_is_still_complete(solver):
    problem = upms.generate("senthilkumar", 20_000, 300)
    result = upms.solve(problem, solver=solver, time_limit=0)
    assert result.value == pytest.approx(brute.makespan(problem, result.schedule.sequences))


@pytest.mark.parametrize(
    ("problem", "objective", "cause"),
    [
        (upms.Problem([[12, 6], [6, 5]]), "makespan", "unrelated machines"),
        (upms.Problem([[12, 0], [6, 0]]), "makespan", "unrelated machines"),
        (upms.Problem([[12, None], [6, None]]), "makespan", "cannot run"),
        (upms.Problem([1, 2], machines=2, setup=[[0, 1], [1, 0]]), "makespan", "setups"),
        (upms.Problem([[12, 6], [6, 3]]), "completion", "completion"),
    ],
)
def test_refuses_what_it_does_not_model(problem, objective, cause):
    with pytest.raises(upms.InputError, match=f"'lpt-exchange' does not model .*{cause}"):
        upms.solve(problem, objective, "lpt-exchange")


def test_exchanges_begin_from_a_start():
    problem = upms.Problem([2, 9, 9, 1], speeds=[1, 2])
    result = upms.solve(problem, solver="lpt-exchange", start=[[3], [0, 1, 2]])
    assert (result.value, result.schedule.sequences) == (9, [[1], [3, 0, 2]])
