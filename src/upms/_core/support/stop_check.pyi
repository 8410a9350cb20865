from collections.abc import Callable

class StopCheck:
    work: int
    stopped: bool
    def __init__(self, going: Callable[[], bool], most_work: int = ...) -> None: ...
    def count(self, work: int) -> None: ...
