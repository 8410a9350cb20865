from upms._checks import Floats, Indices
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

def families_of(costs: CostEvaluator) -> Indices: ...

class TimeGrid:
    caps: Floats
    jobs: int
    def __init__(
        self,
        costs: CostEvaluator,
        machine: int,
        order: Indices,
        horizon: int,
        grain: int,
        rounding: int,
        scale: float,
        stop: StopCheck,
    ) -> None: ...
