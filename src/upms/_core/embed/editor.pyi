from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from upms._core.embed.incremental import IncrementalSchedule

class Editor:
    def __init__(self, schedule: IncrementalSchedule, error: type[Exception]) -> None: ...
    @property
    def value(self) -> float:
        """The present schedule's value."""
    def place(self, job: SupportsIndex) -> tuple[int, int]:
        """The job's machine, and its position there; (-1, 0) if it is left out."""
    def count(self, machine: SupportsIndex) -> int:
        """How many jobs the machine runs."""
    def transfer_delta(
        self, job: SupportsIndex, machine: SupportsIndex, position: SupportsIndex
    ) -> float:
        """What `transfer` would add to the value; inf if it would break a rule."""
    def exchange_delta(self, job: SupportsIndex, other: SupportsIndex) -> float:
        """What `exchange` would add to the value; inf if it would break a rule."""
    def transfer(self, job: SupportsIndex, machine: SupportsIndex, position: SupportsIndex) -> None:
        """Move the job so that it has this position on this machine, which may be its own.

        Machine -1 and position 0 leave the job out.
        """
    def exchange(self, job: SupportsIndex, other: SupportsIndex) -> None:
        """Let two jobs trade places, on two machines or on one."""
    def undo(self) -> None:
        """Take back the latest transfer or exchange that still stands."""
    def best_insertion(self, job: SupportsIndex) -> tuple[int, int, float]:
        """The (machine, position, delta) of the job's best transfer. It moves nothing."""
    def _descend(self, seconds: float) -> None: ...
    def _flat(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
