from typing import Any

from upms._checks import Indices
from upms._core.model.instance import Instance
from upms._core.model.plan import Plan

class Search:
    best: Plan
    value: float
    steps: int
    violation: float
    any_value: float
    def __init__(self, instance: Instance, seed: int, stream: int) -> None: ...
    def start(self, flat: tuple[Indices, Indices] | None = None) -> None: ...
    def share(self, threads: int) -> object: ...
    def join(self, shared: Any) -> None: ...
    def advance(self, steps: int, seconds: float, cooled: float, bound: float) -> None: ...
