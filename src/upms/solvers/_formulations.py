"""The integer programs of the solver `ilp`, and the way between their columns and plans."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import pairwise, product
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from upms._checks import Floats
from upms.problem import Problem
from upms.schedule import Schedule
from upms.solvers._highs import Model
from upms.solvers._tables import (
    Flat,
    Integers,
    plan_by_rank,
    plan_of_slots,
    slots_from_end,
    time_table,
)

# Beside a big M, HiGHS may take an arc of this share of it for an arc of no length.
_SHORT_ARC = 1e-4


class _Builder:
    """Collects blocks of columns, rows and entries. Each block of indices keeps its shape."""

    def __init__(self) -> None:
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._entries: list[list[Any]] = []

    def columns(self, upper: ArrayLike, cost: ArrayLike = 0, *, integer: bool) -> Integers:
        return self._add(self._columns, upper, cost, integer)

    def rows(self, shape: tuple[int, ...], lower: float, upper: float) -> Integers:
        return self._add(self._rows, np.full(shape, lower), upper)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """The arguments broadcast together. No cell may be given two values other than 0."""
        rows, columns, values = np.broadcast_arrays(rows, columns, values)
        self._entries.append([part[values != 0] for part in (rows, columns, values)])

    def model(self) -> Model:
        upper, cost, integer = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(columns, kind="stable")
        return Model(
            cost=cost.astype(float),
            lower=np.zeros(len(cost)),
            upper=upper.astype(float),
            row_lower=row_lower.astype(float),
            row_upper=row_upper.astype(float),
            starts=np.searchsorted(columns[order], np.arange(len(cost) + 1)),
            indices=rows[order],
            values=values[order].astype(float),
            integer=integer,
        )

    @staticmethod
    def _add(blocks: list[list[Any]], *fields: ArrayLike) -> Integers:
        first = sum(len(block[0]) for block in blocks)
        arrays = np.broadcast_arrays(*fields)
        blocks.append([array.ravel() for array in arrays])
        return first + np.arange(arrays[0].size).reshape(arrays[0].shape)


class Formulation(ABC):
    """A model in multiples of `unit`, which are all whole numbers if `whole`.

    `known` is the value of some schedule. A choice that costs more by itself is fixed at 0, which
    also bars ineligible machines and keeps huge times out of the matrix.
    """

    def __init__(self, problem: Problem, known: float, unit: float, *, whole: bool) -> None:
        self.problem, self.unit, self.whole = problem, unit, whole
        self.n, self.m = problem.n_jobs, problem.n_machines
        self.ceiling = float(round(known / unit) if whole else known / unit * 1.001)
        builder = _Builder()
        self._build(builder)
        self.model = builder.model()

    @staticmethod
    @abstractmethod
    def binaries(jobs: int, machines: int) -> int: ...

    @abstractmethod
    def names(self) -> Iterator[str]:
        """The columns' names. Jobs, machines and positions count from 1."""

    @abstractmethod
    def encode(self, schedule: Schedule) -> Floats: ...

    @abstractmethod
    def decode(self, solution: Floats) -> Flat | None: ...

    @abstractmethod
    def _build(self, builder: _Builder) -> None: ...

    def _scaled(self, times: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.rint(times / self.unit) if self.whole else times / self.unit

    def _usable(self, times: Floats) -> tuple[Any, Floats]:
        """Which choices may be taken, and their scaled times, with 0 for the others."""
        scaled = self._scaled(times)
        usable = scaled <= self.ceiling
        return usable, np.where(usable, scaled, 0)


class Positions(Formulation):
    """Cruz-Chávez et al.'s (1)-(4): x[i, k, j] puts job j k-th from the end of machine i."""

    @staticmethod
    def binaries(jobs: int, machines: int) -> int:
        return machines * jobs * jobs

    def _build(self, builder: _Builder) -> None:
        k = np.arange(1, self.n + 1)[:, None]
        usable, cost = self._usable(k * time_table(self.problem).T[:, None, :])
        x = builder.columns(usable, cost, integer=True)  # (1), (4)
        builder.put(builder.rows((self.n,), 1, 1), x, 1)  # (2)
        builder.put(builder.rows((self.m, self.n, 1), -inf, 1), x, 1)  # (3)

    def names(self) -> Iterator[str]:
        jobs = range(1, self.n + 1)
        return (f"x_{i}_{k}_{j}" for i, k, j in product(range(1, self.m + 1), jobs, jobs))

    def encode(self, schedule: Schedule) -> Floats:
        x = np.zeros((self.m * self.n, self.n))
        x[slots_from_end((schedule._order, schedule._offsets)), np.arange(self.n)] = 1
        return x.ravel()

    def decode(self, solution: Floats) -> Flat:
        return plan_of_slots(solution.reshape(-1, self.n).argmax(axis=0), self.m)

    def dual_bound(self, duals: Floats) -> float:
        """The Lagrangian bound of rows (2), which holds for any duals, however inexact."""
        prices = duals[: self.n]
        gains = (prices - self.model.cost.reshape(-1, self.n)) * self.model.upper.reshape(
            -1, self.n
        )
        gained = gains.max(axis=1, initial=0).sum()
        rounding = 1e-13 * (np.abs(prices).sum() + gained)
        return float(prices.sum() - gained - rounding)


class Loads(Formulation):
    """Makespan without setups: x[j, k] puts job j on machine k, and no load exceeds Cmax."""

    @staticmethod
    def binaries(jobs: int, machines: int) -> int:
        return jobs * machines

    def _build(self, builder: _Builder) -> None:
        usable, times = self._usable(time_table(self.problem))
        x = builder.columns(usable, integer=True)
        makespan = builder.columns(self.ceiling, 1, integer=self.whole)
        builder.put(builder.rows((self.n, 1), 1, 1), x, 1)
        loads = builder.rows((self.m,), -inf, 0)
        builder.put(loads, x, times)
        builder.put(loads, makespan, -1)

    def names(self) -> Iterator[str]:
        yield from (f"x_{j + 1}_{k + 1}" for j in range(self.n) for k in range(self.m))
        yield "Cmax"

    def encode(self, schedule: Schedule) -> Floats:
        x = schedule.machine[:, None] == np.arange(self.m)
        return np.append(x, self._scaled(schedule.value("makespan")))

    def decode(self, solution: Floats) -> Flat:
        machine = solution[:-1].reshape(self.n, self.m).argmax(axis=1)
        return plan_by_rank(machine, np.arange(self.n), self.m)


class Successors(Formulation):
    """Rabadi et al.'s (1)-(8): x[i, j, k] puts job j right after i on machine k; 0 is no job."""

    @staticmethod
    def binaries(jobs: int, machines: int) -> int:
        return (jobs + 1) ** 2 * machines

    def _build(self, builder: _Builder) -> None:
        n, m, big = self.n, self.m, self.ceiling
        usable, length = self._usable(self._arc_lengths())
        x = self.x = builder.columns(usable, integer=True)  # (6)
        end = self.end = builder.columns(big * (np.arange(n + 1) > 0), integer=False)  # (7), (8)
        self.makespan = builder.columns(big, 1, integer=self.whole)  # (1)
        builder.put(builder.rows((n, 1), 1, 1), x[:, 1:], usable[:, 1:])  # (2)
        flow = builder.rows((n, m), 0, 0)  # (3)
        builder.put(flow, x[:, 1:], usable[:, 1:])
        builder.put(flow[:, None], x[1:], -1.0 * usable[1:])
        i, j = np.nonzero(~np.eye(n + 1, dtype=bool) & (np.arange(n + 1) > 0))
        follows = builder.rows((len(i),), -big, inf)  # (4)
        builder.put(follows, end[j], 1)
        builder.put(follows, end[i], -1)
        builder.put(follows[:, None], x[i, j], -(length[i, j] + big) * usable[i, j])
        builder.put(builder.rows((m,), 1, 1), x[0], 1)  # (5)
        last = builder.rows((n,), 0, inf)
        builder.put(last, self.makespan, 1)
        builder.put(last, end[1:], -1)
        self._forbid_instant_cycles(builder, (usable & (length <= _SHORT_ARC * big)).any(axis=2))

    def _forbid_instant_cycles(self, builder: _Builder, short: Any) -> None:
        """(4) lets jobs that take no time follow each other in a ring, on no machine's path."""
        i, j = np.nonzero(short[1:, 1:])
        self.rank = builder.columns(np.full(self.n if len(i) else 0, self.n - 1), integer=False)
        later = builder.rows((len(i),), 1 - self.n, inf)
        builder.put(later, self.rank[j], 1)
        builder.put(later, self.rank[i], -1)
        builder.put(later[:, None], self.x[i + 1, j + 1], -self.n)

    def _arc_lengths(self) -> Floats:
        """S + p by [before, after, machine]."""
        problem, jobs = self.problem, np.arange(self.n)
        family = jobs if problem.family is None else problem.family
        times = time_table(problem).T
        length = np.zeros((self.m, self.n + 1, self.n + 1))
        length[:, :, 1:] = times[:, None, :]
        if problem.first_setup is not None:
            length[:, 0, 1:] += problem.first_setup[..., family]
        if problem.setup is not None:
            length[:, 1:, 1:] += problem.setup[..., family[:, None], family]
        length[:, jobs + 1, jobs + 1] = inf
        length[:, 1:][np.isinf(times)] = inf
        return length.transpose(1, 2, 0)

    def names(self) -> Iterator[str]:
        yield from (f"x_{i}_{j}_{k + 1}" for i, j, k in np.ndindex(self.x.shape))
        yield from (f"C_{j}" for j in range(self.n + 1))
        yield "Cmax"
        yield from (f"rank_{j + 1}" for j in range(len(self.rank)))

    def encode(self, schedule: Schedule) -> Floats:
        solution = np.zeros(len(self.model.cost))
        for machine, sequence in enumerate(schedule.sequences):
            for before, after in pairwise([-1, *sequence, -1]):
                solution[self.x[before + 1, after + 1, machine]] = 1
        solution[self.end[1:]] = self._scaled(schedule.end)
        solution[self.makespan] = self._scaled(schedule.value("makespan"))
        if len(self.rank):
            solution[self.rank[schedule._order]] = np.arange(self.n)
        return solution

    def decode(self, solution: Floats) -> Flat | None:
        """None if HiGHS's tolerances let a ring of jobs through."""
        successor = solution[self.x].argmax(axis=1)
        order: list[int] = []
        offsets = [0]
        for machine in range(self.m):
            job = 0
            while (job := successor[job, machine]) and len(order) <= self.n:
                order.append(job - 1)
            offsets.append(len(order))
        if sorted(order) != list(range(self.n)):
            return None
        return np.array(order, np.int32), np.array(offsets, np.int32)
