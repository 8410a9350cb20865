from collections.abc import Mapping

from upms._checks import Floats, Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator

def dispatch(
    costs: CostEvaluator,
    plan: Plan,
    jobs: Indices,
    machine_prices: Floats | None = None,
    given: Mapping[str, float] | None = None,
) -> None: ...
