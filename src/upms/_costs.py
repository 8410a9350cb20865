"""Checks what a problem's changes cost, and what it costs to leave a job out."""

from types import SimpleNamespace as Fields

import numpy as np
from numpy.typing import ArrayLike

from upms import _checks as checks
from upms import _shop as shop
from upms._checks import Floats


def change_costs(name: str, axes: int, fields: Fields, given: ArrayLike) -> Floats:
    """A change that cannot happen may be left blank."""
    table = checks.floats(name, given, blank=np.inf)
    table = shop.by_families(fields, name, table, axes)
    if (setups := getattr(fields, name.removesuffix("_cost"))) is not None:
        forbidden = np.isinf(setups)
        forbidden = forbidden.all(axis=0) if forbidden.ndim > table.ndim else forbidden
        table[np.isposinf(table) & forbidden] = 0
    checks.require_amounts(name, table, "a cost")
    return table


def skip_costs(fields: Fields, given: ArrayLike) -> Floats:
    costs = checks.floats("skip_cost", given)
    checks.require_shape("skip_cost", costs, {"(jobs,)": (fields.n_jobs,)})
    costs[np.isnan(costs)] = np.inf
    checks.require_amounts("skip_cost", costs, "a cost", inf=True)
    return costs
