"""The solvers. Pass `solve` a name, or an instance to set its parameters."""

from upms.solvers.auto import Auto
from upms.solvers.base import Solver
from upms.solvers.rabadi import MetaRaPS, Partitioning, SapSL
from upms.solvers.rabadi_tuning import tune_meta_raps
from upms.solvers.ruin_recreate import RuinRecreate

SOLVERS: dict[str, type[Solver]] = {
    solver.name: solver for solver in (Auto, RuinRecreate, SapSL, MetaRaPS, Partitioning)
}

__all__ = [
    "SOLVERS",
    "Auto",
    "RuinRecreate",
    "Solver",
    "MetaRaPS",
    "Partitioning",
    "SapSL",
    "tune_meta_raps",
]
