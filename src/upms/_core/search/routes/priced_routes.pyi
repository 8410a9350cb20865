from upms._core.search.base import Search
from upms._core.search.search_data import SearchData

class PricedRoutes(Search):
    sweeps: int
    def __init__(self, data: SearchData, seed: int, stream: int) -> None: ...
    def beat(self, value: float) -> None: ...
