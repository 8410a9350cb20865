from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

class LeastChange:
    def __init__(
        self,
        costs: CostEvaluator,
        best: Plan,
        earlier: Plan,
        places: Indices,
        stop: StopCheck,
        seed: int,
    ) -> None: ...
    def solve(self, homeless: Indices, fewest_moved: int) -> None: ...
