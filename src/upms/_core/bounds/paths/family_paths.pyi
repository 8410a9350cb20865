from upms._checks import Floats
from upms._core.bounds.paths.time_grid import TimeGrid
from upms._core.support.stop_check import StopCheck

class FamilyPaths:
    def __init__(self, time_grid: TimeGrid, stop: StopCheck) -> None: ...
    def cheapest(self, prices: Floats, visits: Floats, copies: float) -> float: ...
