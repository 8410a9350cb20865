from typing import Any

from upms._core.model.ticks import CostEvaluator

class Repair:
    def __init__(self, costs: CostEvaluator, pace: Any) -> None: ...
