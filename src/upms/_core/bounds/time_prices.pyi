from upms._checks import Floats, Indices, Wholes
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

class TimePrices:
    supply: Floats
    def __init__(
        self,
        costs: CostEvaluator,
        machines: Indices,
        copies: Indices,
        knots: Wholes,
        stop: StopCheck,
    ) -> None: ...
    def place(self, prices: Floats, jobs: Indices) -> tuple[Floats, Floats]: ...
