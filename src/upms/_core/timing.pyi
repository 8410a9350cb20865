from upms._checks import Floats, Indices
from upms.problem import Problem

def time_jobs(
    problem: Problem, order: Indices, offsets: Indices
) -> tuple[Indices, Floats, Floats, Floats, Floats] | None: ...
def lateness_of(ends: Floats, due: Floats) -> Floats: ...
