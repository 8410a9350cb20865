from upms._checks import Floats, Indices
from upms.problem import Problem

def time_jobs(
    problem: Problem, order: Indices, offsets: Indices
) -> tuple[Indices, Floats, Floats, Floats] | None: ...
