"""Whatever acts as one machine: a resource, a group of machines, or jobs that never overlap."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats, Wholes
from upms._core.bounds.waiting.cliques import heavy_clique
from upms.solvers._bounds.waiting.limits import BOTH, PROCESSING, SETUP, Limits

Jobs = NDArray[np.intp]
_MOST_RESOURCES = 16
_MOST_GROUPS = 24
_MOST_THRESHOLDS = 8
_MOST_CLIQUE_JOBS = 1500
# Of the shares of one resource's roundings, or of all groups of machines.
_MOST_CELLS = 300_000


class Bottleneck(NamedTuple):
    """`shares` has a row for each of `jobs`, and a column for each machine or one for all.

    A job takes its share `during` its setup, its processing or both, and at no moment do the
    shares add up to more than 1. `resource` is the one that it stands for, if any.
    """

    jobs: Jobs
    shares: Floats
    during: int
    resource: int | None = None

    def options(self, limits: Limits) -> Floats:
        """By job and machine: its work, or inf."""
        time = limits.time[self.jobs] if self.during & PROCESSING else 0
        time = time + (limits.setup[self.jobs] if self.during & SETUP else 0)
        return np.asarray(np.where(limits.able[self.jobs], self.shares * time, np.inf))

    def work(self, limits: Limits) -> Floats:
        """By job: its least work, or 0 if it need not run."""
        if self.shares.shape[1] == 1:
            least = self.shares[:, 0] * limits.least[self.during][self.jobs]
            return np.asarray(least * limits.must_run[self.jobs])
        least = self.options(limits).min(axis=1)
        return np.asarray(np.where(limits.must_run[self.jobs] & (least < np.inf), least, 0))

    def heads(self, limits: Limits) -> Floats:
        if self.during & SETUP and not limits.problem.setup_needs_job:
            return np.full(len(self.jobs), limits.opening)
        return np.asarray(limits.head[self.jobs])

    def lead(self, limits: Limits) -> Floats:
        """By job: the least time from the end of its work to its own end."""
        return np.asarray(limits.least_time[self.jobs] * (self.during == SETUP))


class Demands(NamedTuple):
    """Of one resource, in whole units, laid out as a Bottleneck's shares."""

    resource: int
    during: int
    capacity: int
    jobs: Jobs
    amounts: Wholes


def find(limits: Limits, resources: list[Demands], work: int) -> list[Bottleneck]:
    """The heaviest first. `work` is the nanoseconds for the search for conflicts."""
    found: list[Bottleneck] = []
    for demands in resources:
        found += islice(
            of_resource(demands), 1 + _MOST_CELLS // len(resources) // demands.amounts.size
        )
    found += [*of_conflicts(limits, resources, work), *of_machine_groups(limits)]
    return heaviest(limits, with_and_without_setups(limits, found))


def busiest_resources(limits: Limits) -> list[Demands]:
    compiled = limits.problem._fields.resources
    if compiled is None:
        return []
    resource, during, amount, row = compiled.demands.T
    job = np.repeat(np.arange(limits.problem.n_jobs), np.diff(compiled.first))
    loads = np.bincount(
        resource, (limits.least_time[job] + 1) * amount / np.maximum(compiled.capacity[resource], 1)
    )
    found = []
    for index in np.argsort(-loads, kind="stable")[:_MOST_RESOURCES].tolist():
        if len(at := np.flatnonzero(resource == index)) and compiled.capacity[index]:
            amounts = amount[at, None] if row[at[0]] < 0 else compiled.by_machine[row[at]]
            amounts = amounts if limits.has_machines else amounts.min(axis=1, keepdims=True)
            capacity = int(compiled.capacity[index])
            amounts = np.minimum(amounts, capacity)
            found.append(Demands(index, int(during[at[0]]), capacity, job[at], amounts))
    return found


def of_resource(demands: Demands) -> Iterator[Bottleneck]:
    """Its plain shares, and then roundings of them that see the room which no job can use."""
    resource, during, capacity, jobs, amounts = demands
    yield Bottleneck(jobs, amounts / capacity, during, resource)
    if not (capacity % np.maximum(amounts, 1)).any() and len(np.unique(amounts[amounts > 0])) < 2:
        return
    # Dual feasible functions, as in bin packing.
    for parts in range(2, 5):
        whole, rest = np.divmod(amounts * parts, capacity)
        shares = np.where(rest == 0, amounts / capacity, whole / (parts - 1))
        yield Bottleneck(jobs, shares, during, resource)
    for small in _some(amounts[(amounts > 0) & (2 * amounts <= capacity)]):
        shares = np.where(amounts > capacity - small, 1, amounts / capacity * (amounts >= small))
        yield Bottleneck(jobs, shares, during, resource)


def of_one_small_demand(demands: Demands, machines: int) -> Iterator[Bottleneck]:
    """The jobs of one machine from some demand on, and all others that leave no room for those."""
    resource, during, capacity, jobs, amounts = demands
    smalls = _some(amounts[(amounts > 0) & (2 * amounts <= capacity + 1)])
    for machine in range(
        machines if capacity > 1 and len(jobs) * machines**2 <= _MOST_CELLS / 8 else 0
    ):
        for small in smalls:
            least = np.where(np.arange(machines) == machine, small, capacity - small + 1)
            yield Bottleneck(jobs, (amounts >= least).astype(float), during, resource)


def _some(amounts: Wholes) -> list[int]:
    values = np.unique(amounts)
    return list(values[:: 1 + len(values) // (_MOST_THRESHOLDS + 1)].tolist())


def of_machine_groups(limits: Limits) -> Iterator[Bottleneck]:
    """All machines, and each group that some jobs are tied to. The faster ones count for more."""
    if not limits.has_machines:
        return
    able, m = limits.able, limits.problem.n_machines
    packed = np.packbits(able, axis=1)
    _, firsts, kinds = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    loads = np.bincount(kinds, limits.least_time) / np.maximum(able[firsts].sum(axis=1), 1)
    groups = able[firsts[np.argsort(-loads, kind="stable")[:_MOST_GROUPS]]]
    cells = 0
    for group in [np.ones(m, dtype=bool), *(x for x in groups if 0 < x.sum() < m)]:
        jobs = np.flatnonzero(~(packed & ~np.packbits(group)).any(axis=1))
        if cells > _MOST_CELLS:
            return
        cells += len(jobs) * m * (not group.all())
        speeds = able[jobs].sum(axis=0) / np.maximum(limits.time[jobs].sum(axis=0), 1)
        shares = [np.broadcast_to(x / x.sum(), (len(jobs), m)) for x in (group, speeds) if x.any()]
        found = (Bottleneck(jobs, x, BOTH) for x in shares)
        yield max(found, key=lambda bottleneck: bottleneck.work(limits).sum())


def of_conflicts(limits: Limits, resources: list[Demands], most_work: int) -> Iterator[Bottleneck]:
    """The longest set of jobs of which every two need too much of a resource, or one machine."""
    n = limits.problem.n_jobs
    resources = [demands for demands in resources if demands.during & PROCESSING]
    if n > _MOST_CLIQUE_JOBS or not resources:
        return
    only = np.where(limits.able.sum(axis=1) == 1, limits.able.argmax(axis=1), -1 - np.arange(n))
    conflicts = (only[:, None] == only) if limits.has_machines else np.eye(n, dtype=bool)
    for _, _, capacity, jobs, amounts in resources:
        least = np.where(limits.able[jobs], amounts, capacity).min(axis=1)
        jobs, least = jobs[least > 0], least[least > 0]
        conflicts[np.ix_(jobs, jobs)] |= least[:, None] > capacity - least
    # Jobs with the same conflicts, each other's included, go together.
    packed = np.packbits(conflicts, axis=1)
    _, firsts, kinds = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
    weights = np.bincount(kinds, limits.least_time * limits.must_run).astype(float)
    graph = np.ascontiguousarray(conflicts[np.ix_(firsts, firsts)])
    jobs = np.flatnonzero(np.isin(kinds, heavy_clique(graph, weights, most_work)))
    if len(jobs) > 1:
        yield Bottleneck(jobs, np.ones((len(jobs), 1)), PROCESSING)


def with_and_without_setups(limits: Limits, bottlenecks: list[Bottleneck]) -> list[Bottleneck]:
    """Setups add work, but may run before a job's head."""
    found = [x._replace(during=PROCESSING) for x in bottlenecks if x.during & PROCESSING]
    return found + [x for x in bottlenecks if x.during & SETUP and limits.setup.any()]


def heaviest(
    limits: Limits, bottlenecks: list[Bottleneck], count: int | None = None
) -> list[Bottleneck]:
    """In order of their least work, and of those with the same only the first."""
    by_work = {
        (-work.sum(), work @ x.jobs, x.shares.sum(), x.during): x
        for x in reversed(bottlenecks)
        for work in [x.work(limits)]
    }
    return [by_work[key] for key in sorted(by_work)[:count]]
