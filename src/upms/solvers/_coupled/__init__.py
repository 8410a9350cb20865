"""The searches for jobs that wait for each other, or for a resource."""

from upms.solvers._coupled.first_plans import offer_dispatched_plans
from upms.solvers._coupled.makespan import (
    exclusive_search,
    suits_exclusive,
    tabu_search,
    takes_time,
)
from upms.solvers._coupled.relaxed import warm_start
from upms.solvers._coupled.settings import list_search
from upms.solvers._coupled.ties import break_ties

__all__ = [
    "break_ties",
    "list_search",
    "offer_dispatched_plans",
    "exclusive_search",
    "suits_exclusive",
    "tabu_search",
    "takes_time",
    "warm_start",
]
