"""The default solver, and the one that puts the proof first."""

from dataclasses import dataclass

from upms.solvers._portfolio import Portfolio, Proof


@dataclass(frozen=True)
class Auto(Portfolio):
    """Picks the best methods for the problem's shape."""

    name = "auto"
    _proof = Proof.BESIDE


@dataclass(frozen=True)
class Exact(Portfolio):
    """Like auto, but gives the proof all the time that it can use."""

    name = "exact"
    _proof = Proof.FIRST
