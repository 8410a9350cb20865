from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from upms._checks import Indices, Wholes
from upms._core.model.instance import Instance
from upms._core.model.plan import Plan

class CostEvaluator:
    instance: Instance
    unit: float
    offset: float
    noise: float
    whole: bool
    jobs: NDArray[Any]
    ready: Wholes
    factors: tuple[float, float, float]
    def __init__(
        self, instance: Instance, factors: Mapping[str, float], kept: Indices | None = None
    ) -> None: ...
    def score(self, plan: Plan) -> tuple[float, int, int]: ...
