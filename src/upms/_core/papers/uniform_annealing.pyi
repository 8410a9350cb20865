from collections.abc import Callable

from upms._checks import Floats
from upms._core.model.plan import Plan

class Annealing:
    moves: int
    def __init__(
        self,
        plan: Plan,
        solver: object,
        exchange_weights: Floats,
        transfer_weights: Floats,
        most_moves: int | None,
        seed: int,
        stream: int,
    ) -> None: ...
    def run(self, going: Callable[[], bool]) -> bool: ...
    def sample_move(self) -> tuple[bool, int, int]: ...
