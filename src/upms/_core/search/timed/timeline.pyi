from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator

class Timeline:
    def __init__(self, costs: CostEvaluator, plan: Plan) -> None: ...
