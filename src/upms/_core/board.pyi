from upms._checks import Indices
from upms._core.instance import Instance

class Board:
    def __init__(self, instance: Instance, flat: tuple[Indices, Indices] | None) -> None: ...
