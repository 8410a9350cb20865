from collections.abc import Mapping
from typing import Any

class Terms:
    def __init__(self, problem: Any, factors: Mapping[str, float]) -> None: ...
    @property
    def problem(self) -> Any: ...
