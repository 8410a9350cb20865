"""The bound from priced paths: each job has a price, and each machine its cheapest path."""

from upms.solvers._bounds.paths.stages import bound_by_paths, suits_paths

__all__ = ["bound_by_paths", "suits_paths"]
