from typing import Any

import numpy as np
from numpy.typing import NDArray

from upms._core.model.reals import CostEvaluator

class RowReader:
    def __init__(self, costs: CostEvaluator, encoding: int, has_misfits: bool) -> None: ...
    def score(self, rows: NDArray[Any], values: NDArray[np.float64]) -> tuple[int, int] | None: ...
    def last_row(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
