from collections.abc import Callable

from upms._checks import Indices
from upms._core.model.plan import Plan

def longest_first(
    plan: Plan, ranking: Indices, jobs: Indices, going: Callable[[], bool]
) -> None: ...
def exchange(
    plan: Plan, ranking: Indices, rounds: int | None, going: Callable[[], bool]
) -> bool: ...
