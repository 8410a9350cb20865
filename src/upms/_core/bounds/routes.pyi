from upms._core.support.stop_check import StopCheck

class Router:
    def __init__(self, jobs: int, most_steps: int, stop: StopCheck) -> None: ...
