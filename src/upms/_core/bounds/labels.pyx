"""The best plan of a small problem under any objective, by dynamic programming.

Machines are filled one after another. A label is a way to have run a set of jobs, ending with a
given job on the present machine. Only labels that no other beats in every respect are kept.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.plan cimport Plan, append_job
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Job, Rules, Totals, append_to, first_state, job_cost, total_value
)
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    MOST_JOBS = 16
    MOST_LABELS = 1_000_000


# All but the state's time, load and family cover the earlier machines too. `job` is -1 at a start.
# `reordered` counts jobs taken out of their earlier order; the last that was not had `place` there.
cdef struct Label:
    MachineState state
    int64_t makespan
    int32_t job, machine, parent, next, reordered, place


# Plans are compared by these in turn.
cdef struct Rank:
    double violation, value
    int32_t moved, reordered
    int64_t setup, makespan


@cython.final
cdef class Labels:
    """Looks for a plan that beats `plan` in value or, with `breaks_ties`, in the tie-breakers.

    Only plans that keep every rule count, unless `is_lenient`: then less violation comes first.
    `places` has each job's position on its home machine, and `reordered` is that count for `plan`.
    """

    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Plan known
    cdef Arena arena
    cdef StopCheck stop
    cdef Label* labels
    cdef int32_t count, capacity, best, size
    cdef bint breaks_ties, overflowed, is_sequenced, counts_order
    cdef const int32_t[::1] places
    # The jobs that are not kept in place.
    cdef int32_t jobs[MOST_JOBS]
    # By set and last job: the first label. The last column holds those that start a machine.
    cdef int32_t* first
    # By machine and job: its earliest end on any later machine, and its least running cost on this
    # or a later one.
    cdef int64_t* later
    cdef double* cheapest
    cdef Rank rank

    def __init__(
        self, CostEvaluator costs not None, Plan plan not None, bint breaks_ties,
        StopCheck stop not None, bint is_lenient=False, const int32_t[::1] places=None,
        int32_t reordered=0,
    ):
        cdef Totals totals = costs.add_up(plan)
        self.costs, self.rules, self.known, self.stop = costs, &costs.rules, plan, stop
        self.breaks_ties, self.best, self.arena = breaks_ties, -1, Arena()
        self.is_sequenced = self.rules.shop.has_setups or self.rules.has_change_costs
        self.places, self.counts_order = places, breaks_ties and places is not None
        self.rank = Rank(
            totals.violation, totals.value, totals.moved, reordered, totals.setup, totals.makespan
        )
        if totals.violation and not is_lenient:
            self.rank.violation, self.rank.value = 0, INFINITY
        self.list_jobs()
        self.first = <int32_t*> self.arena.take((self.size + 1) << self.size, sizeof(int32_t))
        self.look_ahead()

    cdef int list_jobs(self) except -1:
        cdef int32_t machine, at, job
        cdef unsigned char[::1] is_listed = bytearray(self.rules.shop.jobs)
        jobs = []
        for machine in range(self.known.machines):
            for at in range(self.known.lanes[machine].size):
                job = self.known.lanes[machine].slots[at].job
                is_listed[job] = True
                if at >= self.rules.kept[machine]:
                    jobs.append(job)
        jobs += [job for job in range(self.rules.shop.jobs) if not is_listed[job]]
        if len(jobs) > MOST_JOBS:
            raise ValueError("too many jobs")
        for job in jobs:
            self.jobs[self.size] = job
            self.size += 1
        return 0

    cdef int look_ahead(self) except -1:
        cdef int32_t i, machine, machines = self.known.machines
        cdef int64_t end, time
        cdef double cost
        self.later = <int64_t*> self.arena.take(machines, MOST_JOBS * sizeof(int64_t))
        self.cheapest = <double*> self.arena.take(machines, MOST_JOBS * sizeof(double))
        for i in range(self.size):
            end, cost = NEVER, INFINITY
            for machine in range(machines - 1, -1, -1):
                self.later[machine * MOST_JOBS + i] = end
                end = min(end, self.earliest_end(i, machine, self.rules.ready[machine]))
                time = job_time(self.rules.shop, self.jobs[i], machine)
                if self.rules.running != NULL and time < NEVER:
                    cost = min(cost, self.rules.running[machine] * time)
                self.cheapest[machine * MOST_JOBS + i] = cost if cost < INFINITY else 0
        return 0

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
                        else:
                            self.finish(label, done)
                        label = self.labels[label].next
                if must_stop(self.stop, 2 * width) or self.overflowed:
                    return 0
        return 1

    cdef int start(self, int32_t machine, int32_t parent, uint32_t done) except -1 nogil:
        cdef Label label
        cdef const Label* before
        cdef int32_t at
        label.state = first_state(self.rules, machine)
        label.machine, label.parent, label.makespan, label.reordered = machine, parent, 0, 0
        label.job = label.next = label.place = -1
        if parent >= 0:
            before = self.labels + parent
            label.state.cost, label.state.setup = before.state.cost, before.state.setup
            label.state.lateness, label.state.moved = before.state.lateness, before.state.moved
            label.state.violation = before.state.violation
            label.makespan, label.reordered = before.makespan, before.reordered
        for at in range(self.rules.kept[machine]):
            append_to(self.rules, &label.state, machine, self.known.lanes[machine].slots[at].job)
            label.makespan = max(label.makespan, label.state.time)
        return self.add(&label, done, self.size)

    cdef int extend(self, int32_t parent, uint32_t done) except -1 nogil:
        cdef int32_t i, last
        cdef Label label, in_order
        for i in range(self.size):
            if done >> i & 1:
                continue
            label = self.labels[parent]
            label.job, label.parent = self.jobs[i], parent
            if not append_to(self.rules, &label.state, label.machine, label.job):
                continue
            label.makespan = max(label.makespan, label.state.time)
            last = i if self.is_sequenced else 0
            if self.counts_order and self.rules.jobs[label.job].home == label.machine:
                if self.places[label.job] > label.place:
                    in_order = label
                    in_order.place = self.places[label.job]
                    self.add(&in_order, done | 1u << i, last)
                label.reordered += 1
            self.add(&label, done | 1u << i, last)
        return 0

    cdef void finish(self, int32_t index, uint32_t done) noexcept nogil:
        """The jobs that have not run by now are left out."""
        cdef const Label* label = self.labels + index
        cdef Rank rank = rank_of(label)
        cdef int32_t i
        for i in range(self.size):
            if not done >> i & 1 and self.rules.jobs[self.jobs[i]].skip < INFINITY:
                rank.value += self.rules.jobs[self.jobs[i]].skip
            elif not done >> i & 1:
                rank.violation += self.rules.shop.horizon
        rank.value = total_value(self.rules, rank.value, rank.makespan, label.state.lateness)
        if self.beats_best(&rank):
            self.rank, self.best = rank, index

    cdef inline bint beats_best(self, const Rank* rank) noexcept nogil:
        cdef const Rank* best = &self.rank
        # Sums of fractions depend on their order in the last digits.
        cdef double noise = 0 if self.costs.whole else 1e-13 * max(best.value, -best.value)
        if rank.violation != best.violation:
            return rank.violation < best.violation
        if not self.breaks_ties or not best.value - noise <= rank.value <= best.value + noise:
            return rank.value < best.value
        if rank.moved != best.moved:
            return rank.moved < best.moved
        if rank.reordered != best.reordered:
            return rank.reordered < best.reordered
        return rank.setup < best.setup or rank.setup == best.setup and rank.makespan < best.makespan

    cdef inline int64_t earliest_end(self, int32_t i, int32_t machine, int64_t time) noexcept nogil:
        cdef int32_t job = self.jobs[i]
        return max(time, self.rules.jobs[job].release) + job_time(self.rules.shop, job, machine)

    cdef bint has_hope(self, const Label* label, uint32_t done) noexcept nogil:
        cdef Rank rank = rank_of(label)
        cdef int64_t end, lateness = label.state.lateness, optional_lateness = 0
        cdef const Job* terms
        cdef double cost
        cdef int32_t i
        for i in range(self.size):
            if done >> i & 1:
                continue
            terms = self.rules.jobs + self.jobs[i]
            end = self.earliest_end(i, label.machine, label.state.time)
            end = min(end, self.later[label.machine * MOST_JOBS + i])
            cost = job_cost(terms, end) + self.cheapest[label.machine * MOST_JOBS + i]
            if terms.skip < INFINITY:
                rank.value += terms.skip if end >= NEVER else min(cost, terms.skip)
                if terms.due < NEVER:
                    optional_lateness = min(optional_lateness, end - terms.due)
            elif end >= NEVER:
                rank.violation += self.rules.shop.horizon
            else:
                rank.makespan, lateness = max(rank.makespan, end), max(lateness, end - terms.due)
                rank.violation += max(end - terms.deadline, 0)
                rank.value += cost
            rank.moved += 0 <= terms.home < label.machine and terms.skip == INFINITY
        lateness = lateness if lateness > self.rules.no_lateness else optional_lateness
        rank.value += self.rules.move_cost * (rank.moved - label.state.moved)
        rank.value = total_value(self.rules, rank.value, rank.makespan, lateness)
        return self.beats_best(&rank)

    cdef inline bint dominates(self, const Label* one, const Label* other) noexcept nogil:
        return (
            one.state.time <= other.state.time and one.state.cost <= other.state.cost
            and one.state.violation <= other.state.violation
            and (not self.rules.lateness_factor or self.is_no_later(one, other))
            and (
                one.makespan <= other.makespan
                or not (self.breaks_ties or self.rules.makespan_factor)
            )
            and (not self.breaks_ties or self.wins_ties(one, other))
        )

    cdef inline bint is_no_later(self, const Label* one, const Label* other) noexcept nogil:
        """With no due date at all the lateness is 0, which is worse than being early."""
        cdef int64_t none = self.rules.no_lateness
        return one.state.lateness <= other.state.lateness and not (
            self.rules.has_skips and one.state.lateness <= none < other.state.lateness < 0
        )

    cdef inline bint wins_ties(self, const Label* one, const Label* other) noexcept nogil:
        if one.state.moved != other.state.moved:
            return one.state.moved < other.state.moved
        return one.place <= other.place and (
            one.reordered < other.reordered
            or one.reordered == other.reordered and one.state.setup <= other.state.setup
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


cdef inline Rank rank_of(const Label* label) noexcept nogil:
    """With the summed cost alone for the value."""
    cdef const MachineState* state = &label.state
    return Rank(
        state.violation, state.cost, state.moved, label.reordered, state.setup, label.makespan
    )
