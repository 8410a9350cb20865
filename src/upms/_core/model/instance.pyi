from upms._checks import Wholes
from upms._core.model.data import ProblemData

class Instance:
    jobs: int
    machines: int
    has_setups: bool
    has_dates: bool
    exact: bool
    unit: float
    origin: float
    horizon: int
    def __init__(self, data: ProblemData, with_due: bool = False) -> None: ...
    def times_on(self, machine: int) -> Wholes: ...
