"""Turns rows of numbers into schedules, and scores them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from upms._core.model.data cimport Given, can_run, given_family, given_time
from upms._core.model.reals cimport (
    CostEvaluator, MachineState, Rules, append_to, charge_job, end_of, first_state, total_value
)
from upms._core.support.arena cimport Arena

cdef enum Encoding:
    ASSIGNMENT, PERMUTATION, KEYS

cdef enum:
    VALID = -1
    # More keys than this in one bucket would make an insertion sort slow.
    CROWDED = 24


cdef struct Key:
    double rank
    int32_t job


# The machines while a row is read. If `is_plain`, no job waits and the setups are doubles. Each
# machine then points at the setups that follow its last job, and skips the timing step.
cdef struct Machines:
    MachineState* states
    bint is_plain
    const double** next_setups
    const double* setups
    const double* zeros
    Py_ssize_t row_stride


@cython.final
cdef class RowReader:
    """One thread's working memory. Each way to read a row returns VALID or a faulty column."""

    cdef CostEvaluator costs
    cdef Arena arena
    cdef Encoding encoding
    cdef bint has_misfits
    cdef Machines machines
    cdef int32_t* order
    cdef int32_t* machine_of
    cdef int32_t* buckets
    cdef double* ranks
    cdef Key* keys

    def __cinit__(self, CostEvaluator costs not None, Encoding encoding, bint has_misfits):
        cdef const Given* given = costs.rules.shop
        cdef Machines* machines = &self.machines
        cdef int32_t job, n = given.jobs
        self.costs, self.encoding, self.has_misfits = costs, encoding, has_misfits
        self.arena = Arena()
        machines.states = <MachineState*> self.arena.take(given.machines, sizeof(MachineState))
        machines.is_plain = given.narrow_setup == NULL and not (
            costs.rules.has_breaks or costs.rules.has_releases
        )
        machines.next_setups = <const double**> self.arena.take(given.machines, sizeof(double*))
        machines.zeros = <double*> self.arena.take(given.families, sizeof(double))
        machines.setups = machines.zeros if given.setup == NULL else given.setup
        machines.row_stride = 0 if given.setup == NULL else given.families
        self.order = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.machine_of = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.buckets = <int32_t*> self.arena.take(n + 2, sizeof(int32_t))
        self.ranks = <double*> self.arena.take(n, sizeof(double))
        self.keys = <Key*> self.arena.take(n, sizeof(Key))
        for job in range(n):
            self.order[job] = job

    def score(self, rows, double[::1] values):
        """Fills `values`. Returns the place of the first faulty entry, if there is one."""
        cdef const double[:, ::1] keys = rows if self.encoding == KEYS else None
        cdef const int64_t[:, ::1] wholes = None if self.encoding == KEYS else rows
        cdef const Rules* rules = &self.costs.rules
        cdef Py_ssize_t row = 0
        cdef int32_t fault = VALID
        if rows.shape != (values.shape[0], rules.shop.jobs):
            raise ValueError("the rows do not fit the problem")
        if rules.shop.jobs == 0:
            values[:] = 0
            return None
        with nogil:
            for row in range(values.shape[0]):
                clear(rules, &self.machines)
                if self.encoding == ASSIGNMENT:
                    fault = self.read_assignment(rules, &wholes[row, 0])
                elif self.encoding == PERMUTATION:
                    fault = self.read_permutation(rules, &wholes[row, 0])
                else:
                    fault = self.read_keys(rules, &keys[row, 0])
                if fault != VALID:
                    break
                values[row] = value_of(rules, self.machines.states)
        return None if fault == VALID else (row, fault)

    def last_row(self):
        """The jobs in the order that they were placed, and each job's machine."""
        cdef int32_t job, n = self.costs.rules.shop.jobs
        arrays = np.empty((2, n), dtype=np.int32)
        cdef int32_t[:, ::1] view = arrays
        for job in range(n):
            view[0, job], view[1, job] = self.order[job], self.machine_of[job]
        return arrays[0], arrays[1]

    cdef inline int32_t read_assignment(
        self, const Rules* rules, const int64_t* row
    ) noexcept nogil:
        cdef int32_t job
        cdef uint64_t machine
        for job in range(rules.shop.jobs):
            machine = row[job]
            if machine >= <uint64_t> rules.machines:
                return job
            self.machine_of[job] = <int32_t> machine
            place(rules, &self.machines, <int32_t> machine, job)
        return VALID

    cdef inline int32_t read_permutation(
        self, const Rules* rules, const int64_t* row
    ) noexcept nogil:
        cdef int32_t at, machine, job, best
        cdef uint64_t entry, jobs = rules.shop.jobs
        cdef double end, earliest
        memset(self.machine_of, -1, jobs * sizeof(int32_t))
        for at in range(rules.shop.jobs):
            entry = row[at]
            if entry >= jobs or self.machine_of[entry] >= 0:
                return at
            job, best, earliest = <int32_t> entry, 0, INFINITY
            for machine in range(rules.shop.machines):
                end = end_with(rules, &self.machines, machine, job)
                # Arithmetic, since no processor can predict this choice.
                best += (machine - best) * (end < earliest)
                earliest = min(end, earliest)
            self.order[at], self.machine_of[job] = job, best
            place(rules, &self.machines, best, job)
        return VALID

    cdef inline int32_t read_keys(self, const Rules* rules, const double* row) noexcept nogil:
        cdef int32_t at, job, machine, choice, choices = rules.shop.machines
        cdef double key
        for job in range(rules.shop.jobs):
            key = row[job]
            if not 0 <= key <= 1:
                return job
            if self.has_misfits:
                choices = count_fitting(rules, job)
            choice = min(<int32_t> (key * choices), choices - 1)
            self.ranks[job] = key * choices - choice
            self.machine_of[job] = nth_fitting(rules, job, choice) if self.has_misfits else choice
        self.sort_keys(rules.shop.jobs)
        for at in range(rules.shop.jobs):
            job = self.order[at] = self.keys[at].job
            machine = self.machine_of[job]
            place(rules, &self.machines, machine, job)
        return VALID

    cdef void sort_keys(self, int32_t n) noexcept nogil:
        """A bucket sort: linear for ranks that spread from 0 to 1. Ties keep the jobs' order."""
        cdef int32_t* buckets = self.buckets
        cdef Key* keys = self.keys
        cdef int32_t job, at, bucket, fullest = 0
        cdef Key key
        memset(buckets, 0, (n + 2) * sizeof(int32_t))
        for job in range(n):
            buckets[<int32_t> (self.ranks[job] * n) + 1] += 1
        for bucket in range(1, n + 2):
            fullest = max(fullest, buckets[bucket])
            buckets[bucket] += buckets[bucket - 1]
        for job in range(n):
            bucket = <int32_t> (self.ranks[job] * n)
            keys[buckets[bucket]] = Key(self.ranks[job], job)
            buckets[bucket] += 1
        if fullest > CROWDED:
            qsort(keys, n, sizeof(Key), compare_keys)
            return
        for job in range(1, n):
            key, at = keys[job], job
            while at and keys[at - 1].rank > key.rank:
                keys[at] = keys[at - 1]
                at -= 1
            keys[at] = key


cdef int compare_keys(const void* first, const void* second) noexcept nogil:
    cdef const Key* one = <const Key*> first
    cdef const Key* other = <const Key*> second
    if one.rank == other.rank:
        return one.job - other.job
    return -1 if one.rank < other.rank else 1


cdef inline void clear(const Rules* rules, Machines* machines) noexcept nogil:
    cdef const Given* given = rules.shop
    cdef int32_t machine
    for machine in range(given.machines):
        machines.states[machine] = first_state(rules, machine)
        if given.first_setup == NULL:
            machines.next_setups[machine] = machines.zeros
        else:
            machines.next_setups[machine] = given.first_setup + machine * given.first_stride


cdef inline double end_with(
    const Rules* rules, const Machines* machines, int32_t machine, int32_t job
) noexcept nogil:
    cdef MachineState trial
    if machines.is_plain:
        return (
            machines.states[machine].time
            + machines.next_setups[machine][given_family(rules.shop, job)]
            + given_time(rules.shop, job, machine)
        )
    trial = machines.states[machine]
    return trial.time if append_to(rules, &trial, machine, job) else INFINITY


cdef inline void place(
    const Rules* rules, Machines* machines, int32_t machine, int32_t job
) noexcept nogil:
    cdef MachineState* state = machines.states + machine
    cdef Py_ssize_t family = given_family(rules.shop, job)
    if not machines.is_plain:
        if not append_to(rules, state, machine, job):
            state.time, state.family = INFINITY, <int32_t> family
        return
    cdef double setup = machines.next_setups[machine][family]
    state.time, state.family = end_with(rules, machines, machine, job), <int32_t> family
    machines.next_setups[machine] = (
        machines.setups + machine * rules.shop.setup_stride + family * machines.row_stride
    )
    if rules.has_costs:
        charge_job(rules, state, job, setup)


cdef inline int32_t count_fitting(const Rules* rules, int32_t job) noexcept nogil:
    cdef int32_t machine, count = 0
    for machine in range(rules.shop.machines):
        count += can_run(rules.shop, job, machine)
    return count


cdef inline int32_t nth_fitting(const Rules* rules, int32_t job, int32_t choice) noexcept nogil:
    cdef int32_t machine = -1
    while choice >= 0:
        machine += 1
        choice -= can_run(rules.shop, job, machine)
    return machine


cdef inline double value_of(const Rules* rules, const MachineState* states) noexcept nogil:
    cdef int32_t machine
    cdef double cost = 0, end = 0, lateness = -INFINITY
    for machine in range(rules.shop.machines):
        cost += states[machine].cost
        end = max(end, end_of(rules, states + machine))
        lateness = max(lateness, states[machine].lateness)
    return total_value(rules, cost, end, lateness) if end < INFINITY else INFINITY
