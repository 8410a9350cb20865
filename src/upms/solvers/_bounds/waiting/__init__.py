"""Bounds, proofs and an exact method for jobs that wait for each other or for resources."""

from upms.solvers._bounds.waiting.causes import refute
from upms.solvers._bounds.waiting.stages import (
    break_ties,
    is_small,
    is_tiny,
    is_within_reach,
    prove,
    quick_bound,
    solve_at_once,
)

__all__ = [
    "break_ties",
    "is_small",
    "is_tiny",
    "is_within_reach",
    "prove",
    "quick_bound",
    "refute",
    "solve_at_once",
]
