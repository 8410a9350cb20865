import numpy as np
from numpy.typing import NDArray

from upms._checks import Indices, Wholes
from upms._core.model.ticks import CostEvaluator
from upms._core.search.base import Search

class ExclusiveSearch(Search):
    shortest: int
    def __init__(
        self,
        costs: CostEvaluator,
        holds: NDArray[np.uint64],
        times: Wholes,
        fillers: Indices,
        seed: int,
        stream: int,
    ) -> None: ...
