from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from upms._checks import Floats, Indices, Wholes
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
    running: Floats
    typical_change: float
    factors: tuple[float, float, float]
    def __init__(
        self,
        instance: Instance,
        factors: Mapping[str, float],
        kept: Indices | None = None,
        homes: Indices | None = None,
        move_cost: float = 0,
    ) -> None: ...
    def score(self, plan: Plan) -> tuple[float, int, int]: ...
    def judge(self, plan: Plan) -> tuple[float, float]: ...
    def without_stranded(self, flat: tuple[Indices, Indices]) -> tuple[Indices, Indices]: ...
