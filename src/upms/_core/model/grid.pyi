from collections.abc import Iterable

from upms._checks import Floats

def common_step(
    durations: Iterable[Floats], cap: float = ..., dates: Iterable[Floats] = (), origin: float = 0
) -> float: ...
