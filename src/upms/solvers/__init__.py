"""The solvers. Pass `solve` a name, or an instance to set its parameters."""

from upms.solvers.assignment import Assignment
from upms.solvers.auto import Auto, Exact
from upms.solvers.base import SOLVERS, Solver
from upms.solvers.ilp import ILP
from upms.solvers.lpt_exchange import LptExchange
from upms.solvers.rabadi import MetaRaPS, Partitioning, SapSL
from upms.solvers.rabadi_tuning import tune_meta_raps
from upms.solvers.ruin_recreate import RuinRecreate
from upms.solvers.slot_sa import SlotSA
from upms.solvers.uniform_annealing import SA1, SA2, SA3, BestOfThree

_OURS = (Auto, RuinRecreate, Exact, ILP, Assignment)
_PAPERS = (SlotSA, LptExchange, SA1, SA2, SA3, BestOfThree, SapSL, MetaRaPS, Partitioning)
SOLVERS.update({solver.name: solver for solver in (*_OURS, *_PAPERS)})

__all__ = [
    "SA1",
    "SA2",
    "SA3",
    "SOLVERS",
    "ILP",
    "Assignment",
    "Auto",
    "Exact",
    "SlotSA",
    "BestOfThree",
    "LptExchange",
    "RuinRecreate",
    "Solver",
    "MetaRaPS",
    "Partitioning",
    "SapSL",
    "tune_meta_raps",
]
