from collections.abc import Iterable

from upms._checks import Floats

def common_step(arrays: Iterable[Floats], cap: float = ...) -> float: ...
