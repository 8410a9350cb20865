import numpy as np
from numpy.typing import NDArray

from upms._core.embed.terms import Terms

class Draft:
    def __init__(
        self, terms: Terms, order: NDArray[np.int32], offsets: NDArray[np.int32]
    ) -> None: ...
