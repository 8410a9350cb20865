import numpy as np
from numpy.typing import NDArray

from upms._core.model.reals import CostEvaluator

class IncrementalSchedule:
    def __init__(
        self, costs: CostEvaluator, order: NDArray[np.int32], offsets: NDArray[np.int32]
    ) -> None: ...
