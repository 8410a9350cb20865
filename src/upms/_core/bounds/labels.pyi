from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

class Labels:
    def __init__(
        self, costs: CostEvaluator, plan: Plan, breaks_ties: bool, stop: StopCheck
    ) -> None: ...
    def solve(self) -> Plan | None: ...
