"""The search for dates, shop rules, kept jobs, and every objective but the plain makespan."""

from upms.solvers._timed.first_plans import offer_dispatched_plans
from upms.solvers._timed.lots import anneal_lots
from upms.solvers._timed.settings import search, suits_kicks
from upms.solvers._timed.ties import break_ties, even_out_ends

__all__ = [
    "anneal_lots",
    "break_ties",
    "even_out_ends",
    "offer_dispatched_plans",
    "search",
    "suits_kicks",
]
