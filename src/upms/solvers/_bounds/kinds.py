"""Groups machines that are alike, so that a bound treats each kind once."""

import numpy as np

from upms._checks import Indices
from upms._features import TIMED
from upms.problem import Problem
from upms.solvers._run import Run

# What treats alike all machines that have the same times, setups and ready time.
_ALIKE = (TIMED - {"breaks"}) | {"keep", "no_pause", "deadlines", "forbidden", "skips"}


class Kinds:
    """`machines` has one machine of each kind, `copies` their counts, `of` each machine's kind.

    Machines `all_differ` under rules that are not compared here, such as calendars.
    """

    def __init__(self, problem: Problem, all_differ: bool = False) -> None:
        m, setup, first = problem.n_machines, problem.setup, problem.first_setup
        labels = np.zeros(m) if problem.speeds is None else problem.speeds
        if (
            all_differ
            or (setup is not None and setup.ndim == 3)
            or (first is not None and first.ndim == 2)
        ):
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


def timed_kinds(run: Run) -> Kinds:
    ready, needs = run.costs.ready, run.request.needs
    return Kinds(run.problem, not needs <= _ALIKE or ready.min() < ready.max())
