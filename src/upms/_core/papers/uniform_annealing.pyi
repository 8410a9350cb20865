from upms._checks import Floats
from upms._core.model.plan import Plan

class Annealing:
    moves: int
    def __init__(
        self,
        plan: Plan,
        *,
        exchange_weights: Floats,
        transfer_weights: Floats,
        temperature: float,
        cooling: float,
        final_temperature: float,
        moves_per_temperature: int,
        keep_best: bool,
        most_moves: int | None,
        seed: int,
        stream: int,
    ) -> None: ...
    def advance(self, work: int) -> bool: ...
    def sample_move(self) -> tuple[bool, int, int]: ...
