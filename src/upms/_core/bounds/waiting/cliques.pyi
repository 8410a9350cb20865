import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats

def heavy_clique(
    conflicts: NDArray[np.bool_], weights: Floats, most_work: int
) -> NDArray[np.intp]: ...
