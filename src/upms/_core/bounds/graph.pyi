from upms._core.model.instance import Instance

class Network:
    def __init__(
        self, instance: Instance, machine: int, copies: int, longest: int, grain: int
    ) -> None: ...
