from collections.abc import Callable

from upms._core.model.plan import Plan
from upms._core.papers.sap_sl import Construction

def improve(plan: Plan, cycles: int, going: Callable[[], bool]) -> None: ...

class Iterations:
    kept: Plan
    makespan: int | None
    def __init__(self, construction: Construction, improvement: float, cycles: int) -> None: ...
    def run(self, count: int, going: Callable[[], bool]) -> None: ...
