from upms._core.model.instance import Instance

class Population:
    def __init__(self, instance: Instance, threads: int, crowding: float) -> None: ...
