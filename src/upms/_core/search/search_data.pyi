from upms._checks import Floats, Indices
from upms._core.model.instance import Instance

class SearchData:
    bound: int
    spread: float
    low_setup: float
    job_size: float
    regret: float
    prices: Floats
    sizes: Floats
    cheapest: Indices
    def __init__(self, instance: Instance) -> None: ...
