from upms._checks import Indices
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

class TimePrices:
    bound: float
    def __init__(
        self,
        costs: CostEvaluator,
        machines: Indices,
        copies: Indices,
        grain: int,
        steps: int,
        stop: StopCheck,
    ) -> None: ...
    def improve(self, ceiling: float, stride: float) -> None: ...
