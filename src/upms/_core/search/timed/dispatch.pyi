from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator

def dispatch(
    costs: CostEvaluator,
    plan: Plan,
    jobs: Indices,
    load_price: float,
    window: int = 0,
    longest_run: int = 0,
) -> None: ...
