"""Turns rows of numbers into schedules, and scores them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from upms._core.arena cimport Arena
from upms._core.embed.terms cimport (
    Rates,
    Tally,
    Terms,
    can_run,
    charge,
    empty_tally,
    end_of,
    peak_cost,
    run_job,
)
from upms._core.numbers cimport Given, given_family, given_time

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
# machine then points at the setups that follow its last job, which spares the loops a branch.
cdef struct Floor:
    Tally* tallies
    bint is_plain
    const double** next_setups
    const double* setups
    const double* zeros
    Py_ssize_t row_stride


@cython.final
cdef class RowReader:
    """One thread's working memory. Each way to read a row returns VALID or a faulty column."""

    cdef Terms terms
    cdef Arena arena
    cdef Encoding encoding
    cdef bint has_misfits
    cdef Floor floor
    cdef int32_t* order
    cdef int32_t* machine_of
    cdef int32_t* buckets
    cdef double* ranks
    cdef Key* keys

    def __cinit__(self, Terms terms not None, Encoding encoding, bint has_misfits):
        cdef const Given* given = &terms.rates.given
        cdef Floor* floor = &self.floor
        cdef int32_t job, n = given.jobs
        self.terms, self.encoding, self.has_misfits = terms, encoding, has_misfits
        self.arena = Arena()
        floor.tallies = <Tally*> self.arena.take(given.machines, sizeof(Tally))
        floor.is_plain = not terms.rates.has_waits and given.narrow_setup == NULL
        floor.next_setups = <const double**> self.arena.take(given.machines, sizeof(double*))
        floor.zeros = <double*> self.arena.take(given.families, sizeof(double))
        floor.setups = floor.zeros if given.setup == NULL else given.setup
        floor.row_stride = 0 if given.setup == NULL else given.families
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
        cdef const Rates* rates = &self.terms.rates
        cdef Py_ssize_t row = 0
        cdef int32_t fault = VALID
        if rows.shape != (values.shape[0], rates.given.jobs):
            raise ValueError("the rows do not fit the problem")
        if rates.given.jobs == 0:
            values[:] = 0
            return None
        with nogil:
            for row in range(values.shape[0]):
                clear(rates, &self.floor)
                if self.encoding == ASSIGNMENT:
                    fault = self.read_assignment(rates, &wholes[row, 0])
                elif self.encoding == PERMUTATION:
                    fault = self.read_permutation(rates, &wholes[row, 0])
                else:
                    fault = self.read_keys(rates, &keys[row, 0])
                if fault != VALID:
                    break
                values[row] = value_of(rates, self.floor.tallies)
        return None if fault == VALID else (row, fault)

    def last_row(self):
        """The jobs in the order that they were placed, and each job's machine."""
        cdef int32_t job, n = self.terms.rates.given.jobs
        arrays = np.empty((2, n), dtype=np.int32)
        cdef int32_t[:, ::1] view = arrays
        for job in range(n):
            view[0, job], view[1, job] = self.order[job], self.machine_of[job]
        return arrays[0], arrays[1]

    cdef inline int32_t read_assignment(
        self, const Rates* rates, const int64_t* row
    ) noexcept nogil:
        cdef int32_t job
        cdef uint64_t machine, machines = rates.given.machines
        for job in range(rates.given.jobs):
            machine = row[job]
            if machine >= machines:
                return job
            self.machine_of[job] = <int32_t> machine
            place(rates, &self.floor, <int32_t> machine, job)
        return VALID

    cdef inline int32_t read_permutation(
        self, const Rates* rates, const int64_t* row
    ) noexcept nogil:
        cdef int32_t at, machine, job, best
        cdef uint64_t entry, jobs = rates.given.jobs
        cdef double end, earliest
        memset(self.machine_of, -1, jobs * sizeof(int32_t))
        for at in range(rates.given.jobs):
            entry = row[at]
            if entry >= jobs or self.machine_of[entry] >= 0:
                return at
            job, best, earliest = <int32_t> entry, 0, INFINITY
            for machine in range(rates.given.machines):
                end = end_with(rates, &self.floor, machine, job)
                # Arithmetic, since no processor can predict this choice.
                best += (machine - best) * (end < earliest)
                earliest = min(end, earliest)
            self.order[at], self.machine_of[job] = job, best
            place(rates, &self.floor, best, job)
        return VALID

    cdef inline int32_t read_keys(self, const Rates* rates, const double* row) noexcept nogil:
        cdef int32_t at, job, machine, choice, choices = rates.given.machines
        cdef double key
        for job in range(rates.given.jobs):
            key = row[job]
            if not 0 <= key <= 1:
                return job
            if self.has_misfits:
                choices = count_fitting(rates, job)
            choice = min(<int32_t> (key * choices), choices - 1)
            self.ranks[job] = key * choices - choice
            self.machine_of[job] = nth_fitting(rates, job, choice) if self.has_misfits else choice
        self.sort_keys(rates.given.jobs)
        for at in range(rates.given.jobs):
            job = self.order[at] = self.keys[at].job
            machine = self.machine_of[job]
            place(rates, &self.floor, machine, job)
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


cdef inline void clear(const Rates* rates, Floor* floor) noexcept nogil:
    cdef const Given* given = &rates.given
    cdef int32_t machine
    for machine in range(given.machines):
        floor.tallies[machine] = empty_tally(rates, machine)
        if given.first_setup == NULL:
            floor.next_setups[machine] = floor.zeros
        else:
            floor.next_setups[machine] = given.first_setup + machine * given.first_stride


cdef inline double end_with(
    const Rates* rates, const Floor* floor, int32_t machine, int32_t job
) noexcept nogil:
    cdef Tally trial
    if floor.is_plain:
        return (
            floor.tallies[machine].time
            + floor.next_setups[machine][given_family(&rates.given, job)]
            + given_time(&rates.given, job, machine)
        )
    trial = floor.tallies[machine]
    run_job(rates, &trial, machine, job)
    return trial.time


cdef inline void place(
    const Rates* rates, Floor* floor, int32_t machine, int32_t job
) noexcept nogil:
    cdef Tally* tally = floor.tallies + machine
    cdef Py_ssize_t family = given_family(&rates.given, job)
    if not floor.is_plain:
        run_job(rates, tally, machine, job)
        return
    cdef double setup = floor.next_setups[machine][family]
    tally.time, tally.family = end_with(rates, floor, machine, job), <int32_t> family
    floor.next_setups[machine] = (
        floor.setups + machine * rates.given.setup_stride + family * floor.row_stride
    )
    if rates.has_costs:
        charge(rates, tally, job, setup)


cdef inline int32_t count_fitting(const Rates* rates, int32_t job) noexcept nogil:
    cdef int32_t machine, count = 0
    for machine in range(rates.given.machines):
        count += can_run(rates, job, machine)
    return count


cdef inline int32_t nth_fitting(const Rates* rates, int32_t job, int32_t choice) noexcept nogil:
    cdef int32_t machine = -1
    while choice >= 0:
        machine += 1
        choice -= can_run(rates, job, machine)
    return machine


cdef inline double value_of(const Rates* rates, const Tally* tallies) noexcept nogil:
    cdef int32_t machine
    cdef double cost = 0, end = 0, lateness = -INFINITY
    for machine in range(rates.given.machines):
        cost += tallies[machine].cost
        end = max(end, end_of(rates, tallies + machine))
        lateness = max(lateness, tallies[machine].lateness)
    return cost + peak_cost(rates, end, lateness) if end < INFINITY else INFINITY
