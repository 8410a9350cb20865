"""Among plans of the best value, the one with the least setup, and then the earliest end."""

import math

from upms.solvers._coupled.settings import list_search
from upms.solvers._run import Run

_STAGES = 20
_CHUNK = 0.005
# About what it takes to place a job, and to set the search up for it.
_JOB_SECONDS = 2e-6


def break_ties(run: Run) -> None:
    if not run.instance.has_setups and run.objective.factors.keys() == {"makespan"}:
        return
    n = run.request.movable_jobs
    steps = min(20 * n * n, 300_000, math.inf if run.iterations is None else run.iterations)
    if run.best.violation or steps == 0 or run.budget.seconds_left() < _JOB_SECONDS * n:
        return
    search = list_search(run, 0, breaks_ties=True)
    search.start(run.best.flat)
    seconds = min(run.budget.seconds_left(), 1e9)
    while search.steps < steps and search.value <= run.best.value and run.budget.has_time():
        stage = search.steps * _STAGES // steps
        hurried = 1 - min(run.budget.seconds_left(), 1e9) / seconds
        cooled = hurried if hurried > stage / _STAGES + 0.25 else stage / _STAGES
        last = math.ceil((stage + 1) * steps / _STAGES)
        search.advance(last - search.steps, min(_CHUNK, seconds / _STAGES), cooled, -math.inf)
    if search.value <= run.best.value:
        run.best.replace(search.value, search.best.flat())
