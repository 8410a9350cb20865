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
    # As each byte of a job's machine, this is below any machine and below -1.
    UNPLACED = 0x80
    # More keys than this in one bucket would make an insertion sort slow.
    CROWDED = 24


cdef struct Key:
    double rank
    int32_t job


# The machines while a row is read. If `is_plain`, there are no rules, no job waits, and the setups
# are doubles. Each machine then points at the setups that follow its last job, and skips the timing
# step. `skip_cost` is that of the jobs left out.
cdef struct Machines:
    MachineState* states
    bint is_plain
    const double** next_setups
    const double* setups
    const double* zeros
    Py_ssize_t row_stride
    double skip_cost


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
    # With `has_misfits`, job j fits on choices[first_choice[j]:first_choice[j + 1]].
    cdef int32_t* choices
    cdef Py_ssize_t* first_choice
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
            costs.rules.has_breaks or costs.rules.has_releases or costs.rules.has_rules
            or costs.rules.has_skips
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
        if has_misfits and encoding == KEYS:
            self.list_choices(given)

    cdef int list_choices(self, const Given* given) except -1:
        cdef int32_t job, machine
        cdef Py_ssize_t count = 0
        self.first_choice = <Py_ssize_t*> self.arena.take(given.jobs + 1, sizeof(Py_ssize_t))
        self.choices = <int32_t*> self.arena.take(given.jobs, given.machines * sizeof(int32_t))
        for job in range(given.jobs):
            for machine in range(given.machines):
                self.choices[count] = machine
                count += can_run(given, job, machine)
            self.first_choice[job + 1] = count
        return 0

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
                values[row] = value_of(rules, &self.machines) + self.machines.skip_cost
        return None if fault == VALID else (row, fault)

    def last_row(self):
        """The jobs in the order that they were placed, and each job's machine, or -1."""
        cdef int32_t job, n = self.costs.rules.shop.jobs
        arrays = np.empty((2, n), dtype=np.int32)
        cdef int32_t[:, ::1] view = arrays
        for job in range(n):
            view[0, job], view[1, job] = self.order[job], self.machine_of[job]
        return arrays[0], arrays[1]

    cdef inline int32_t read_assignment(
        self, const Rules* rules, const int64_t* row
    ) noexcept nogil:
        cdef int32_t job, n = rules.shop.jobs
        cdef int32_t* machine_of = self.machine_of
        cdef uint64_t machines = rules.machines
        for job in range(n):
            if <uint64_t> row[job] >= machines and not (row[job] == -1 and rules.has_skips):
                return job
            machine_of[job] = <int32_t> row[job]
        self.place_all(rules)
        return VALID

    cdef void place_all(self, const Rules* rules) noexcept nogil:
        """Each job of `order` in turn, on its machine."""
        cdef int32_t at, job
        if self.machines.is_plain and not rules.has_costs:
            add_up_ends(rules.shop, &self.machines, self.order, self.machine_of)
            return
        for at in range(rules.shop.jobs):
            job = self.order[at]
            if self.machine_of[job] < 0:
                self.leave_out(job)
            else:
                place(rules, &self.machines, self.machine_of[job], job)

    cdef inline int32_t read_permutation(
        self, const Rules* rules, const int64_t* row
    ) noexcept nogil:
        cdef int32_t at, machine, job, best
        cdef uint64_t entry, jobs = rules.shop.jobs
        cdef double end, earliest
        memset(self.machine_of, UNPLACED, jobs * sizeof(int32_t))
        for at in range(rules.shop.jobs):
            entry = row[at]
            if entry >= jobs or self.machine_of[entry] >= -1:
                return at
            job, best, earliest = <int32_t> entry, 0, INFINITY
            if not self.machines.is_plain:
                self.order[at] = job
                self.place_by_rules(rules, job)
                continue
            for machine in range(rules.shop.machines):
                end = plain_end(rules.shop, &self.machines, machine, job)
                # Arithmetic, since no processor can predict this choice.
                best += (machine - best) * (end < earliest)
                earliest = min(end, earliest)
            self.order[at], self.machine_of[job] = job, best
            place(rules, &self.machines, best, job)
        return VALID

    cdef void place_by_rules(self, const Rules* rules, int32_t job) noexcept nogil:
        """Where it ends first and breaks no rule, unless it is cheaper left out."""
        cdef MachineState* states = self.machines.states
        cdef int32_t machine, best = -1
        cdef MachineState trial, first = states[0]
        for machine in range(rules.machines):
            trial = states[machine]
            if append_to(rules, &trial, machine, job) and trial.violation == 0 and (
                best < 0 or trial.time < first.time
            ):
                best, first = machine, trial
        if best >= 0 and first.cost - states[best].cost <= rules.jobs[job].skip:
            self.machine_of[job], states[best] = best, first
        else:
            self.leave_out(job)

    cdef inline void leave_out(self, int32_t job) noexcept nogil:
        self.machine_of[job] = -1
        self.machines.skip_cost += self.costs.rules.jobs[job].skip

    cdef inline int32_t read_keys(self, const Rules* rules, const double* row) noexcept nogil:
        cdef int32_t at, job, choice, choices, fitting = rules.machines, n = rules.shop.jobs
        cdef bint has_misfits = self.has_misfits, has_skips = rules.has_skips
        cdef double key
        for job in range(n):
            key = row[job]
            if not 0 <= key <= 1:
                return job
            if has_misfits:
                fitting = <int32_t> (self.first_choice[job + 1] - self.first_choice[job])
            choices = fitting + (has_skips and rules.jobs[job].skip < INFINITY)
            choice = min(<int32_t> (key * choices), choices - 1)
            self.ranks[job] = key * choices - choice
            if has_skips and choice == fitting:
                choice = -1
            elif has_misfits:
                choice = self.choices[self.first_choice[job] + choice]
            self.machine_of[job] = choice
        self.sort_keys(n)
        for at in range(n):
            self.order[at] = self.keys[at].job
        self.place_all(rules)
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
    cdef MachineState* state
    machines.skip_cost = 0
    for machine in range(given.machines):
        state = machines.states + machine
        if machines.is_plain and not rules.has_costs:
            state.time, state.family = rules.ready[machine], rules.edge
        else:
            state[0] = first_state(rules, machine)
        if given.first_setup == NULL:
            machines.next_setups[machine] = machines.zeros
        else:
            machines.next_setups[machine] = given.first_setup + machine * given.first_stride


cdef inline double plain_end(
    const Given* given, const Machines* machines, int32_t machine, int32_t job
) noexcept nogil:
    return (
        machines.states[machine].time
        + machines.next_setups[machine][given_family(given, job)]
        + given_time(given, job, machine)
    )


cdef void place_by_step(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job
) noexcept nogil:
    if not append_to(rules, state, machine, job):
        state.violation = INFINITY


cdef inline void run_plainly(
    const Given* given, Machines* machines, int32_t machine, int32_t job
) noexcept nogil:
    cdef MachineState* state = machines.states + machine
    cdef Py_ssize_t family = given_family(given, job)
    state.time, state.family = plain_end(given, machines, machine, job), <int32_t> family
    machines.next_setups[machine] = (
        machines.setups + machine * given.setup_stride + family * machines.row_stride
    )


cdef void add_up_ends(
    const Given* shop, const Machines* all_machines, const int32_t* order, const int32_t* machine_of
) noexcept nogil:
    """For plain machines without costs. The copies can stay in registers."""
    cdef Given given = shop[0]
    cdef Machines machines = all_machines[0]
    cdef int32_t at
    for at in range(given.jobs):
        run_plainly(&given, &machines, machine_of[order[at]], order[at])


cdef inline void place(
    const Rules* rules, Machines* machines, int32_t machine, int32_t job
) noexcept nogil:
    if not machines.is_plain:
        place_by_step(rules, machines.states + machine, machine, job)
        return
    cdef double setup = machines.next_setups[machine][given_family(rules.shop, job)]
    run_plainly(rules.shop, machines, machine, job)
    if rules.has_costs:
        charge_job(rules, machines.states + machine, job, setup)


cdef inline double value_of(const Rules* rules, const Machines* machines) noexcept nogil:
    cdef const MachineState* states = machines.states
    cdef int32_t machine
    cdef double cost = 0, end = 0, lateness = -INFINITY, violation = 0
    for machine in range(rules.shop.machines):
        end = max(end, end_of(rules, states + machine))
    for machine in range(0 if machines.is_plain and not rules.has_costs else rules.machines):
        cost += states[machine].cost
        violation += states[machine].violation
        lateness = max(lateness, states[machine].lateness)
    return total_value(rules, cost, end, lateness) if end < INFINITY and not violation else INFINITY
