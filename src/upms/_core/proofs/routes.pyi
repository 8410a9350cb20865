from upms._core.watch import Watch

class Router:
    def __init__(self, jobs: int, most_steps: int, watch: Watch) -> None: ...
