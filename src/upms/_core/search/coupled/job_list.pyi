from upms._checks import Indices
from upms._core.model.ticks import CostEvaluator
from upms._core.search.coupled.listed_plan import ListedPlan

class JobList:
    def __init__(
        self, costs: CostEvaluator, start: tuple[Indices, Indices] | None = None
    ) -> None: ...
    def time(self, plan: ListedPlan) -> tuple[float, float]: ...
