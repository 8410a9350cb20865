from upms._checks import Floats, Indices, Wholes
from upms._core.instance import Instance
from upms._core.plan import Plan
from upms.problem import Problem

class Goal:
    instance: Instance
    unit: float
    whole: bool
    kept: Indices
    release: Wholes
    due: Wholes
    ready: Wholes
    flow: Floats
    tardy: Floats
    late: Floats
    def __init__(
        self,
        instance: Instance,
        problem: Problem,
        factors: dict[str, float],
        kept: Indices | None = None,
    ) -> None: ...
    @property
    def factors(self) -> tuple[float, float, float]: ...
    def score(self, plan: Plan) -> tuple[float, int, int]: ...
