from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.support.stop_check import StopCheck

def even_out(costs: CostEvaluator, plan: Plan, stop: StopCheck) -> None: ...
