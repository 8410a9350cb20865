"""The searches for a makespan that depends on the machines' loads alone."""

from upms._core.model.plan import Plan
from upms._core.search.base import Search
from upms._core.search.loads.ejection import EjectionChains
from upms._core.search.sequences.cut_setups import cut_setups
from upms._core.search.sequences.ruin_recreate import RuinRecreate
from upms._core.support.stop_check import StopCheck
from upms.solvers._run import Run

# In nanoseconds.
_CUTTING_WORK = 10**9


def ejection_chains(run: Run, stream: int) -> Search:
    return EjectionChains(run.search_data, run.seed, stream)


def ruin_recreate(run: Run, stream: int) -> Search:
    return RuinRecreate(run.search_data, run.seed, stream)


def cut_needless_setups(run: Run) -> None:
    plan = Plan(run.instance, run.best.flat)
    cut_setups(plan, StopCheck(run.budget.last_pass(), _CUTTING_WORK))
    run.settle(plan)
