"""Groups machines that are alike, so that a bound treats each kind once."""

import numpy as np

from upms._checks import Indices
from upms.problem import Problem


class Kinds:
    """`machines` has one machine of each kind, `copies` their counts, `of` each machine's kind."""

    def __init__(self, problem: Problem) -> None:
        m, setup, first = problem.n_machines, problem.setup, problem.first_setup
        labels = np.zeros(m) if problem.speeds is None else problem.speeds
        if (setup is not None and setup.ndim == 3) or (first is not None and first.ndim == 2):
            labels = np.arange(m, dtype=float)
        elif problem.processing.ndim == 2:
            seen: dict[bytes, int] = {}
            columns = problem.processing.T
            labels = np.array([seen.setdefault(column.tobytes(), len(seen)) for column in columns])
        _, machines, kinds, copies = np.unique(labels, True, True, True)
        self.machines: Indices = machines.astype(np.int32)
        self.copies: Indices = copies.astype(np.int32)
        self.of: Indices = kinds.astype(np.int32)

    def __len__(self) -> int:
        return len(self.machines)
