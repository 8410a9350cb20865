"""A plan whose sequences do not fix its times."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.int32]


class TimedFlat(tuple[_Indices, _Indices]):
    """A flat plan, (order, offsets), whose `times` has a row of setup starts and one of starts.

    They are in ticks, by job, and keep every precedence and capacity.
    """

    times: NDArray[np.int64]

    def __new__(cls, order: _Indices, offsets: _Indices, times: NDArray[np.int64]) -> Self:
        flat = super().__new__(cls, (order, offsets))
        flat.times = times
        return flat

    def __reduce__(self) -> tuple[Any, ...]:
        return TimedFlat, (*self, self.times)
