from upms._checks import Indices
from upms._core.support.stop_check import StopCheck

def best_loads(
    times: Indices,
    jobs: Indices,
    first: Indices,
    prices: Indices,
    limit: int,
    table: Indices,
    taken: Indices,
    stop: StopCheck,
) -> int | None: ...
