from upms._checks import Indices
from upms._core.model.instance import Instance

class SharedSolution:
    def __init__(self, instance: Instance, flat: tuple[Indices, Indices] | None) -> None: ...
