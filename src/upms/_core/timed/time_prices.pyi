from upms._checks import Indices
from upms._core.timed.goal import Goal
from upms._core.watch import Watch

class TimePrices:
    def __init__(
        self, goal: Goal, machines: Indices, copies: Indices, grain: int, steps: int, watch: Watch
    ) -> None: ...
    @property
    def bound(self) -> float: ...
    def improve(self, ceiling: float, stride: float) -> None: ...
