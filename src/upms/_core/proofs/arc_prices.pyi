from upms._checks import Floats, Indices, Wholes
from upms._core.instance import Instance
from upms._core.watch import Watch

def cheapest_entries(
    instance: Instance,
    machines: Indices,
    copies: Indices,
    rate: Floats,
    toll: Floats,
    limit: int,
    watch: Watch,
) -> tuple[int, Floats, Indices, Wholes] | None: ...
