import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

def least_work(costs: CostEvaluator, machine: int) -> Floats: ...

class FamilySets:
    rate: float
    def __init__(self, costs: CostEvaluator, machine: int, stop: StopCheck) -> None: ...
    def set_width(self, width: int) -> None: ...
    def decide(self, decided: NDArray[np.int8]) -> None: ...
    def best(
        self, prices: Floats, limit: int, copies: float, shares: Floats, runs: Floats
    ) -> float: ...
