"""The solvers. Pass `solve` a name, or an instance to set its parameters."""

from upms.solvers.auto import Auto
from upms.solvers.base import Solver
from upms.solvers.ruin_recreate import RuinRecreate

SOLVERS: dict[str, type[Solver]] = {solver.name: solver for solver in (Auto, RuinRecreate)}

__all__ = ["SOLVERS", "Auto", "RuinRecreate", "Solver"]
