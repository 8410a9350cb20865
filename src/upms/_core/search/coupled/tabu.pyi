from upms._core.model.ticks import CostEvaluator
from upms._core.search.base import Search
from upms._core.search.search_data import SearchData

class TabuSearch(Search):
    def __init__(self, costs: CostEvaluator, data: SearchData, seed: int, stream: int) -> None: ...
