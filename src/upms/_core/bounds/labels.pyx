"""The best plan of a small problem under any objective, by dynamic programming.

Machines are filled one after another. A label is a way to have run a set of jobs, ending with a
given job on the present machine. Only labels that no other beats in every respect are kept.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.plan cimport Plan, append_job
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Job, Rules, append_to, first_state, job_cost, total_value
)
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    MOST_JOBS = 16
    MOST_LABELS = 1_000_000


# The state's cost, setup and lateness cover the earlier machines too. `job` is -1 at a start.
cdef struct Label:
    MachineState state
    int64_t makespan
    int32_t job, machine, parent, next


@cython.final
cdef class Labels:
    """Looks for a plan that beats `plan` in value or, with `breaks_ties`, in the tie-breakers."""

    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Plan known
    cdef Arena arena
    cdef StopCheck stop
    cdef Label* labels
    cdef int32_t count, capacity, best, size
    cdef bint breaks_ties, overflowed
    # The jobs that are not kept in place.
    cdef int32_t jobs[MOST_JOBS]
    # By set and last job: the first label. The last column holds those that start a machine.
    cdef int32_t* first
    # By machine and job: its earliest end on any later machine.
    cdef int64_t* later
    cdef double value
    cdef int64_t setup, makespan

    def __init__(
        self, CostEvaluator costs not None, Plan plan not None, bint breaks_ties,
        StopCheck stop not None,
    ):
        cdef int32_t machine, at, i
        cdef int64_t end
        self.costs, self.rules, self.known, self.stop = costs, &costs.rules, plan, stop
        self.breaks_ties, self.best, self.arena = breaks_ties, -1, Arena()
        self.value, self.setup, self.makespan = costs.score(plan)
        for machine in range(plan.machines):
            for at in range(self.rules.kept[machine], plan.lanes[machine].size):
                if self.size == MOST_JOBS:
                    raise ValueError("too many jobs")
                self.jobs[self.size] = plan.lanes[machine].slots[at].job
                self.size += 1
        self.first = <int32_t*> self.arena.take((self.size + 1) << self.size, sizeof(int32_t))
        self.later = <int64_t*> self.arena.take(plan.machines, MOST_JOBS * sizeof(int64_t))
        for i in range(self.size):
            end = NEVER
            for machine in range(plan.machines - 1, -1, -1):
                self.later[machine * MOST_JOBS + i] = end
                end = min(end, self.earliest_end(i, machine, self.rules.ready[machine]))

    def __dealloc__(self):
        free(self.labels)

    def solve(self):
        """The best plan, which may be the known one; None if stopped or out of room."""
        cdef int finished
        with nogil:
            finished = self.fill()
        if not finished:
            return None
        if self.best < 0:
            return self.known
        cdef Plan plan = Plan(self.costs.instance)
        cdef int32_t machine, at, label = self.best
        steps = []
        while label >= 0:
            if self.labels[label].job >= 0:
                steps.append((self.labels[label].machine, self.labels[label].job))
            label = self.labels[label].parent
        for machine in range(plan.machines):
            for at in range(self.rules.kept[machine]):
                job = self.known.lanes[machine].slots[at].job
                append_job(plan.shop, plan.lanes + machine, machine, job)
        for machine, job in reversed(steps):
            append_job(plan.shop, plan.lanes + machine, machine, job)
        return plan

    cdef int fill(self) except -1 nogil:
        cdef int32_t machine, last, label, width = self.size + 1, machines = self.known.machines
        cdef uint32_t done, sets = 1u << self.size
        cdef int32_t* cell
        memset(self.first, -1, sets * width * sizeof(int32_t))
        self.start(0, -1, 0)
        for machine in range(machines):
            for done in range(sets):
                cell = self.first + done * width
                for last in range(width):
                    label = cell[last]
                    while label >= 0:
                        self.extend(label, done)
                        label = self.labels[label].next
                if must_stop(self.stop, 2 * width) or self.overflowed:
                    return 0
            for done in range(sets):
                cell = self.first + done * width
                # Starts are in the last column, so take them first: the new ones go there too.
                for last in range(width - 1, -1, -1):
                    label, cell[last] = cell[last], -1
                    while label >= 0:
                        if machine + 1 < machines:
                            self.start(machine + 1, label, done)
                        elif done == sets - 1:
                            self.finish(label)
                        label = self.labels[label].next
                if must_stop(self.stop, 2 * width) or self.overflowed:
                    return 0
        return 1

    cdef int start(self, int32_t machine, int32_t parent, uint32_t done) except -1 nogil:
        cdef Label label = Label(first_state(self.rules, machine), 0, -1, machine, parent, -1)
        cdef int32_t at
        if parent >= 0:
            label.state.cost = self.labels[parent].state.cost
            label.state.setup = self.labels[parent].state.setup
            label.state.lateness = self.labels[parent].state.lateness
            label.makespan = self.labels[parent].makespan
        for at in range(self.rules.kept[machine]):
            append_to(self.rules, &label.state, machine, self.known.lanes[machine].slots[at].job)
            label.makespan = max(label.makespan, label.state.time)
        return self.add(&label, done, self.size)

    cdef int extend(self, int32_t parent, uint32_t done) except -1 nogil:
        cdef int32_t i
        cdef Label label
        for i in range(self.size):
            if done >> i & 1:
                continue
            label = self.labels[parent]
            label.job, label.parent = self.jobs[i], parent
            if append_to(self.rules, &label.state, label.machine, label.job):
                label.makespan = max(label.makespan, label.state.time)
                # Without setups it does not matter which job came last.
                self.add(&label, done | 1u << i, i if self.rules.shop.has_setups else 0)
        return 0

    cdef void finish(self, int32_t index) noexcept nogil:
        cdef const Label* label = self.labels + index
        cdef double value = total_value(
            self.rules, label.state.cost, label.makespan, label.state.lateness
        )
        if self.beats_best(value, label.state.setup, label.makespan):
            self.value, self.setup, self.makespan = value, label.state.setup, label.makespan
            self.best = index

    cdef inline bint beats_best(self, double value, int64_t setup, int64_t makespan) noexcept nogil:
        # Sums of fractions depend on their order in the last digits.
        cdef double noise = 0 if self.costs.whole else 1e-13 * max(self.value, -self.value)
        if not self.breaks_ties or not self.value - noise <= value <= self.value + noise:
            return value < self.value
        return setup < self.setup or setup == self.setup and makespan < self.makespan

    cdef inline int64_t earliest_end(self, int32_t i, int32_t machine, int64_t time) noexcept nogil:
        cdef int32_t job = self.jobs[i]
        return max(time, self.rules.jobs[job].release) + job_time(self.rules.shop, job, machine)

    cdef bint has_hope(self, const Label* label, uint32_t done) noexcept nogil:
        cdef double cost = label.state.cost
        cdef int64_t end, makespan = label.makespan, lateness = label.state.lateness
        cdef const Job* terms
        cdef int32_t i
        for i in range(self.size):
            if not done >> i & 1:
                terms = self.rules.jobs + self.jobs[i]
                end = self.earliest_end(i, label.machine, label.state.time)
                end = min(end, self.later[label.machine * MOST_JOBS + i])
                if end >= NEVER:
                    return False
                makespan, lateness = max(makespan, end), max(lateness, end - terms.due)
                cost += job_cost(terms, end)
        return self.beats_best(
            total_value(self.rules, cost, makespan, lateness), label.state.setup, makespan
        )

    cdef inline bint dominates(self, const Label* one, const Label* other) noexcept nogil:
        return (
            one.state.time <= other.state.time and one.state.cost <= other.state.cost
            and (one.state.lateness <= other.state.lateness or not self.rules.lateness_factor)
            and (one.state.setup <= other.state.setup or not self.breaks_ties)
            and (
                one.makespan <= other.makespan
                or not (self.breaks_ties or self.rules.makespan_factor)
            )
        )

    cdef int add(self, Label* label, uint32_t done, int32_t last) except -1 nogil:
        cdef int32_t* link = self.first + done * (self.size + 1) + last
        self.stop.work += 10 + 3 * self.size
        if not self.has_hope(label, done):
            return 0
        while link[0] >= 0:
            self.stop.work += 4
            if self.dominates(self.labels + link[0], label):
                return 0
            if self.dominates(label, self.labels + link[0]):
                link[0] = self.labels[link[0]].next
            else:
                link = &self.labels[link[0]].next
        if self.count == self.capacity and not self.grow():
            return 0
        link = self.first + done * (self.size + 1) + last
        label.next, link[0] = link[0], self.count
        self.labels[self.count] = label[0]
        self.count += 1
        return 0

    cdef bint grow(self) noexcept nogil:
        cdef int32_t capacity = min(2 * self.capacity + 256, MOST_LABELS)
        cdef Label* labels = NULL
        if capacity > self.capacity:
            labels = <Label*> realloc(self.labels, capacity * sizeof(Label))
        if labels == NULL:
            self.overflowed = True
            return False
        self.labels, self.capacity = labels, capacity
        return True
