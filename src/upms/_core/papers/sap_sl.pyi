from collections.abc import Callable

from upms._core.model.plan import Plan

class Construction:
    def __init__(self, plan: Plan, priority: float, restriction: float, seed: int) -> None: ...
    def run(self, going: Callable[[], bool]) -> None: ...
