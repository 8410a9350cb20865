from typing import Any

from upms._checks import Indices
from upms._core.model.ticks import CostEvaluator
from upms._core.search.base import Search
from upms._core.search.search_data import SearchData

class ListSearch(Search):
    def __init__(
        self,
        costs: CostEvaluator,
        data: SearchData,
        settings: Any,
        start: tuple[Indices, Indices] | None,
        seed: int,
        stream: int,
    ) -> None: ...
