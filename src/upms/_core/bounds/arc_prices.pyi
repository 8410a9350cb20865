from upms._checks import Floats, Indices, Wholes
from upms._core.model.instance import Instance
from upms._core.support.stop_check import StopCheck

def cheapest_entries(
    instance: Instance,
    machines: Indices,
    copies: Indices,
    rate: Floats,
    toll: Floats,
    limit: int,
    stop: StopCheck,
) -> tuple[int, Floats, Indices, Wholes] | None: ...
