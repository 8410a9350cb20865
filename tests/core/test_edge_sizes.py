"""Empty and one-item buffers, where the sanitized build catches a step past either end."""

import pytest
from support.random_problems import random_problem

import upms
from upms.solvers import SOLVERS


def solve_by_name(problem, solver):
    objective = "completion" if solver in ("assignment", "slot-sa", "ilp") else "makespan"
    return upms.solve(problem, objective, solver, iterations=200, threads=2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("jobs", "machines"), [(0, 1), (0, 3), (1, 1), (1, 3), (2, 3), (3, 1)])
def test_every_solver_places_each_job_once(solver, jobs, machines):
    problem = random_problem("identical/none/whole", 0, jobs, machines)
    sequences = solve_by_name(problem, solver).schedule.sequences
    assert sorted(job for sequence in sequences for job in sequence) == list(range(jobs))
