"""Scores whole populations of encoded schedules."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from upms import _checks as checks
from upms._checks import Floats
from upms._core.embed.rows import RowReader
from upms._core.model.reals import CostEvaluator
from upms._features import RULES, TIMED, require
from upms.errors import InputError
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule

# In the order of the core's Encoding.
_ENCODINGS = ("assignment", "permutation", "keys")


class Decoder:
    """Reads rows of numbers, one number a job, as schedules. Threads may share one.

    Args:
        encoding: "assignment": each job's machine; a machine runs its jobs in index order.
            "permutation": the jobs, each of which goes last on the machine that ends it first.
            "keys": from 0 to 1. Times the count of machines that can run the job, a key's whole
            part picks one of them, and its fraction ranks the job there.
            A job with a `skip_cost` is left out by machine -1; by a permutation if that is cheaper
            or no machine can take it; and by a key that picks one more than the machines.
        objective: As for `solve`.
    """

    def __init__(
        self, problem: Problem, encoding: str, objective: str | Mapping[str, float] = "makespan"
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a upms.Problem, not {type(problem).__name__}")
        goal = Objective.parse(objective)
        goal.require_data(problem)
        self._problem, self._factors = problem, goal.factors
        self._encoding = checks.choice("encoding", encoding, _ENCODINGS)
        require(f"the encoding {encoding!r}", goal.needs(problem), TIMED | RULES)
        self._costs = CostEvaluator(problem._data, goal.factors)
        self._has_misfits = "ineligible" in problem._features

    def evaluate(self, rows: ArrayLike) -> Floats:
        """Each row's value; inf if it breaks a rule."""
        table = _numbers("rows", rows)
        if table.ndim != 2 or table.shape[1] != self._problem.n_jobs:
            raise InputError(
                f"rows has shape {table.shape}; it must be (rows, jobs) "
                f"with {self._problem.n_jobs} jobs"
            )
        return self._read("rows", table)[0]

    def decode(self, row: ArrayLike) -> Schedule:
        """The schedule that one row stands for."""
        entries = _numbers("row", row)
        checks.require_shape("row", entries, {"(jobs,)": (self._problem.n_jobs,)})
        order, machine = self._read("row", entries)[1].last_row()
        order = order[machine[order] >= 0]
        offsets = np.zeros(self._problem.n_machines + 1, dtype=np.int32)
        offsets[1:] = np.bincount(machine[order], minlength=self._problem.n_machines).cumsum()
        by_machine = order[np.argsort(machine[order], kind="stable")]
        schedule = Schedule._from_flat(self._problem, by_machine, offsets)
        if schedule._broken and self._encoding == "permutation":
            name = self._problem.jobs[schedule._broken[0].job]
            raise InputError(f"row: in its turn, job {name!r} breaks a rule on every machine")
        schedule._require_valid()
        return schedule

    def _read(self, name: str, given: NDArray[Any]) -> tuple[Floats, RowReader]:
        are_keys = self._encoding == "keys"
        if given.dtype.kind == "f" and not are_keys:
            is_index = (np.abs(given) < 2**31) & (given == np.floor(given))
            checks.refuse_where(name, given, ~is_index, self._rule())
        dtype = np.float64 if are_keys else np.int64
        rows = np.require(np.atleast_2d(given), dtype, ("C", "A"))
        values = np.empty(len(rows))
        reader = RowReader(self._costs, _ENCODINGS.index(self._encoding), self._has_misfits)
        if fault := reader.score(rows, values):
            index = fault[-given.ndim :]
            raise InputError(f"{checks.place(name, index)} is {given[index]:g}: {self._rule()}")
        return values, reader

    def _rule(self) -> str:
        if self._encoding == "assignment":
            return f"machines are numbered 0 to {self._problem.n_machines - 1}"
        if self._encoding == "permutation":
            return f"a permutation holds each of 0 to {self._problem.n_jobs - 1} once"
        return "a key must be from 0 to 1"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._problem, self._encoding, self._factors)

    def __repr__(self) -> str:
        name = Objective(self._factors).name
        return f"<Decoder: {self._problem.n_jobs} jobs as {self._encoding}, {name}>"


def _numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    """Plain arrays of numbers pass without a copy."""
    if type(given) is np.ndarray and (given.dtype.kind in "iu" or given.dtype == np.float64):
        return given
    return checks.floats(name, given)
