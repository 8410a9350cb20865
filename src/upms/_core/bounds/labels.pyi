from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

class Labels:
    def __init__(
        self,
        costs: CostEvaluator,
        plan: Plan,
        breaks_ties: bool,
        stop: StopCheck,
        is_lenient: bool = False,
        places: Indices | None = None,
        reordered: int = 0,
    ) -> None: ...
    def solve(self) -> Plan | None: ...
