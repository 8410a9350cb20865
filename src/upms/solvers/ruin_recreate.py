"""The search without the proofs."""

from dataclasses import dataclass

from upms.solvers._portfolio import Portfolio, Proof


@dataclass(frozen=True)
class RuinRecreate(Portfolio):
    """The search alone: ruin and recreate for makespan, annealing over spans for the rest."""

    name = "ruin-recreate"
    _proof = Proof.NONE
