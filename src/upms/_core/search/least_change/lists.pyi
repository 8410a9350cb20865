from upms._checks import Indices
from upms._core.model.ticks import CostEvaluator
from upms._core.search.coupled.listed_plan import ListedPlan
from upms._core.search.least_change.rounds import LeastChange
from upms._core.search.search_data import SearchData
from upms._core.support.stop_check import StopCheck

class ByList(LeastChange):
    def __init__(
        self,
        data: SearchData,
        costs: CostEvaluator,
        best: ListedPlan,
        earlier: ListedPlan,
        places: Indices,
        stop: StopCheck,
        seed: int,
    ) -> None: ...
