"""Picks the bounds and exact methods that suit a makespan problem's shape."""

from upms._core.guide import Guide
from upms.solvers._effort import Effort
from upms.solvers._proofs.arc_lp import bound_by_lp
from upms.solvers._proofs.bins import prove_by_bins
from upms.solvers._proofs.loads_mip import finish_by_mip, suits_mip
from upms.solvers._proofs.routes import prove_by_routes, route_grain

# From this many jobs a machine on, the arc LP is nearly as tight as routes, and far quicker.
_MANY_JOBS = 30


def prove_makespan(guide: Guide, is_thorough: bool, effort: Effort) -> None:
    problem, has_setups = effort.run.problem, effort.run.instance.has_setups
    try:
        if not has_setups and problem.processing.ndim == 1:
            prove_by_bins(effort, is_thorough)
            return
        duals = None
        is_crowded = problem.n_jobs >= _MANY_JOBS * problem.n_machines
        if not has_setups or is_crowded or not route_grain(effort):
            duals = bound_by_lp(effort, guide)
        by_mip = not has_setups and duals is not None and suits_mip(effort.run)
        prices = None if duals is None else duals.job_prices
        prove_by_routes(effort, guide, prices, is_thorough and not by_mip)
        if duals is not None and by_mip:
            finish_by_mip(effort, duals)
    finally:
        effort.close()
