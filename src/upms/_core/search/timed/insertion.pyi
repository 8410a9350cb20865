from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator

def insert_cheaply(costs: CostEvaluator, plan: Plan, jobs: Indices) -> None: ...
