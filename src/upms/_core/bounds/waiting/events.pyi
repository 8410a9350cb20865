from typing import Any

from upms._core.model.ticks import CostEvaluator
from upms._core.model.timed_flat import TimedFlat
from upms._core.support.stop_check import StopCheck

MOST_JOBS: int

class EventSearch:
    best: TimedFlat | None
    def __init__(self, costs: CostEvaluator, data: Any, keys: int, most_bytes: int) -> None: ...
    def beat(self, *keys: float) -> None: ...
    def solve(self, stop: StopCheck) -> bool: ...
