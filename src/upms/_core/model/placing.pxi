# Times for sequences whose jobs wait for each other or for resources. placing_ticks.pyx and
# placing_reals.pyx both include this file. Times come and go as doubles, by job: NaN for a job
# that is left out, and inf for one that is never finished.

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN, nextafter


cdef struct Place:
    # Its machine, and the jobs before and after it there, or -1.
    int32_t machine, before, after
    # How many of the jobs that it waits for, its machine's included, are still to be timed.
    int32_t waits
    Time setup, time, setup_end
    Timing timing
    bint is_timed


cdef inline double sort_key(double start, double end) noexcept:
    """What takes no time comes before what starts at that moment, since it may end a hold."""
    return nextafter(start, INFINITY) if end > start else end


@cython.final
cdef class Placing:
    """One flat plan, in which no job is listed twice or on a machine that cannot run it.

    `not_before` has a row of earliest setup starts and one of earliest starts; NaN is none. Call
    one method, once. Only `as_given` takes a problem in which no job waits.
    """

    cdef const Rules* rules
    cdef object costs
    cdef Arena arena
    cdef Place* places
    cdef const int32_t[::1] order, offsets
    cdef const double[:, ::1] not_before

    def __cinit__(self, CostEvaluator costs not None, flat, const double[:, ::1] not_before=None):
        cdef int32_t machine, at, job, before, i
        cdef const Waiting* waiting = &costs.rules.waiting
        cdef Place* place
        self.costs, self.rules, self.arena = costs, &costs.rules, Arena()
        self.order, self.offsets, self.not_before = flat[0], flat[1], not_before
        self.places = <Place*> self.arena.take(self.rules.shop.jobs, sizeof(Place))
        for job in range(self.rules.shop.jobs):
            self.places[job].machine = -1
        for machine in range(self.rules.machines):
            before = -1
            for at in range(self.offsets[machine], self.offsets[machine + 1]):
                job = self.order[at]
                place = self.places + job
                place.machine, place.before, place.after = machine, before, -1
                place.time, place.waits = job_time(self.rules.shop, job, machine), before >= 0
                self.find_setup(job)
                if before >= 0:
                    self.places[before].after = job
                before = job
        if waiting.order == NULL:
            return
        for job in self.order:
            for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                self.places[waiting.successors[i].job].waits += 1

    cdef void find_setup(self, int32_t job) noexcept:
        cdef const Rules* rules = self.rules
        cdef Place* place = self.places + job
        cdef int32_t family = rules.edge
        if place.before >= 0:
            family = family_of(rules.shop, place.before)
        place.setup = setup_time(rules.shop, place.machine, family, family_of(rules.shop, job))
        if place.setup == rules.forbidden:
            place.setup = 0

    cdef Time release_of(self, int32_t job) noexcept:
        """Its release, or when the predecessors that are timed let it start."""
        cdef const Waiting* waiting = &self.rules.waiting
        cdef Time release = self.rules.jobs[job].release
        cdef const Link* link
        cdef int32_t i
        for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
            link = waiting.predecessors + i
            if self.places[link.job].is_timed:
                release = max(release, self.places[link.job].timing.end + link.lag)
        return release

    cdef Time free_of(self, int32_t job) noexcept:
        """When its setup may begin, resources aside."""
        cdef const Place* place = self.places + job
        cdef Time free = self.rules.ready[place.machine]
        if place.before >= 0:
            free = self.places[place.before].timing.end
        if self.rules.setup_needs_job:
            free = max(free, self.release_of(job))
        return self.at_least(free, 0, job)

    cdef Time at_least(self, Time moment, int row, int32_t job) noexcept:
        if self.not_before is not None and self.not_before[row, job] > moment:
            return <Time> self.not_before[row, job]
        return moment

    cdef Timing time_from(self, int32_t job, Time free, Time release) noexcept:
        cdef const Place* place = self.places + job
        if max(free, release) >= NEVER:
            return Timing(NEVER, NEVER, NEVER, 0)
        return time_job(
            self.rules, place.machine, free, 0, release, place.setup, place.time,
            self.rules.jobs + job,
        )

    cdef int32_t pass_on(self, int32_t job, int32_t* ready, int32_t count) noexcept:
        """Adds the jobs that waited only for this one to the `count` that are `ready`."""
        cdef const Waiting* waiting = &self.rules.waiting
        cdef int32_t i, other, first = waiting.first_successor[job]
        for i in range(first - 1, waiting.first_successor[job + 1]):
            other = self.places[job].after if i < first else waiting.successors[i].job
            if other >= 0 and self.places[other].machine >= 0:
                self.places[other].waits -= 1
                if self.places[other].waits == 0:
                    ready[count] = other
                    count += 1
        return count

    cdef int32_t first_ready(self, int32_t* ready) noexcept:
        cdef int32_t at, count = 0
        for at in range(self.order.shape[0]):
            if self.places[self.order[at]].waits == 0:
                ready[count] = self.order[at]
                count += 1
        return count

    def by_rule(self, bint drops=False):
        """A row of setup starts and one of starts, or None if jobs wait in a circle.

        Of the jobs that wait for no untimed one, that which could start first, resources aside,
        takes the first times at which its resources are free. Jobs with a given start come before
        the others. With `drops`, a job whose predecessor does not run is never finished.
        """
        cdef const Rules* rules = self.rules
        cdef Profile* profiles = new_profiles(rules, self.arena)
        cdef int32_t* ready = <int32_t*> self.arena.take(rules.machines, sizeof(int32_t))
        cdef int32_t _, i, job, pick, known = 0, count = self.first_ready(ready)
        cdef Place* place
        for _ in range(self.order.shape[0]):
            if count == 0:
                return None
            for i in range(known, count):
                job = ready[i]
                self.places[job].timing = self.time_from(
                    job, self.free_of(job), self.at_least(self.release_of(job), 1, job)
                )
            pick = 0
            for i in range(1, count):
                pick = i if self.goes_before(ready[i], ready[pick]) else pick
            job, known = ready[pick], count - 1
            place, ready[pick] = self.places + job, ready[known]
            if place.time >= NEVER or drops and self.lacks_predecessor(job):
                place.timing.end = NEVER
            if place.timing.end < NEVER:
                place.timing = place_job(
                    rules, profiles, job, place.machine, self.free_of(job), 0,
                    self.at_least(self.release_of(job), 1, job), place.setup, place.time,
                )
            place.is_timed = place.timing.end < NEVER
            if place.is_timed:
                hold_job(rules, profiles, job, place.machine, place.setup, place.timing)
            elif place.after >= 0:
                self.places[place.after].before = place.before
                self.find_setup(place.after)
            count = self.pass_on(job, ready, known)
        return self.marks()[::2].copy()

    cdef bint goes_before(self, int32_t job, int32_t other) noexcept:
        cdef Time start = self.places[job].timing.start, rival = self.places[other].timing.start
        cdef bint is_given
        if self.not_before is not None:
            is_given = self.not_before[1, job] >= 0
            if is_given != (self.not_before[1, other] >= 0):
                return is_given
        return overruns(self.rules.shop, rival, start) or (
            job < other and not overruns(self.rules.shop, start, rival)
        )

    cdef bint lacks_predecessor(self, int32_t job) noexcept:
        cdef const Waiting* waiting = &self.rules.waiting
        cdef int32_t i
        for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
            if not self.places[waiting.predecessors[i].job].is_timed:
                return True
        return False

    cdef object marks(self):
        """A row each of setup starts, setup ends, starts and ends."""
        result = np.full((4, self.rules.shop.jobs), NAN)
        cdef double[:, ::1] marks = result
        cdef const Place* place
        cdef int32_t job
        for job in self.order:
            place = self.places + job
            if place.timing.end >= NEVER:
                marks[:, job] = INFINITY
                continue
            marks[0, job], marks[2, job] = place.timing.setup_start, place.timing.start
            marks[1, job] = setup_end(
                self.rules, place.machine, place.timing.setup_start, place.setup
            )
            marks[3, job] = place.timing.end
        return result

    def as_given(self):
        """The four rows of marks, if `not_before` has every job's true times."""
        cdef int32_t job
        for job in self.order:
            self.places[job].timing = self.time_from(
                job, self.at_least(0, 0, job), self.at_least(0, 1, job)
            )
        return self.marks()

    def in_order(self, given_marks):
        """As `by_rule`, but each hold of a resource waits for those that end before it begins in
        `given_marks`, which may be on another clock. Holds that overlap here overlap there too, so
        capacities that hold there hold here."""
        cdef const double[:, ::1] marks = given_marks
        events, moments = self.events(marks)
        if events is None:
            return None
        cdef const int64_t[::1] begins = events
        cdef const double[::1] begin_marks = moments
        cdef const int64_t[::1] ends = np.argsort(given_marks[1::2].T, axis=None).astype(np.int64)
        cdef Time* vacated = <Time*> self.arena.take(self.rules.waiting.resources, sizeof(Time))
        cdef Py_ssize_t i, ended = 0
        for i in range(begins.shape[0]):
            while ended < ends.shape[0] and (
                marks[1 + 2 * (ends[ended] & 1), ends[ended] >> 1] < begin_marks[i]
            ):
                self.vacate(<int32_t> (ends[ended] >> 1), ends[ended] & 1, vacated)
                ended += 1
            self.begin(<int32_t> (begins[i] >> 1), begins[i] & 1, vacated)
        return self.marks()[::2].copy()

    cdef tuple events(self, const double[:, ::1] marks):
        """2 × job for a setup and one more for processing, in order, and the key of each."""
        cdef const Waiting* waiting = &self.rules.waiting
        cdef int32_t i, at, job, size = <int32_t> self.order.shape[0]
        cdef int32_t* ready = <int32_t*> self.arena.take(size, sizeof(int32_t))
        cdef double* starts = <double*> self.arena.take(self.rules.shop.jobs, sizeof(double))
        cdef int32_t count = self.first_ready(ready)
        cdef double setup_start, start
        events, moments = np.empty(2 * size, dtype=np.int64), np.empty(2 * size)
        cdef int64_t[::1] event = events
        cdef double[::1] moment = moments
        for at in range(size):
            if at == count:
                return None, None
            # Rounding must not put a job ahead of one that it waits for.
            job, start = ready[at], 0
            for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
                start = max(start, starts[waiting.predecessors[i].job])
            setup_start = max(
                sort_key(marks[0, job], marks[1, job]), start if self.rules.setup_needs_job else 0
            )
            if self.places[job].before >= 0:
                setup_start = max(setup_start, starts[self.places[job].before])
            starts[job] = max(sort_key(marks[2, job], marks[3, job]), setup_start, start)
            event[2 * at], event[2 * at + 1] = 2 * job, 2 * job + 1
            moment[2 * at], moment[2 * at + 1] = setup_start, starts[job]
            count = self.pass_on(job, ready, count)
        ranks = np.argsort(moments, kind="stable")
        return events[ranks], moments[ranks]

    cdef void vacate(self, int32_t job, bint is_processing, Time* vacated) noexcept:
        cdef const Waiting* waiting = &self.rules.waiting
        cdef const Place* place = self.places + job
        cdef Time end = place.timing.end if is_processing else place.setup_end
        cdef const Demand* demand
        cdef int32_t i
        for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
            demand = waiting.demands + i
            if (demand.during != DURING_SETUP) == is_processing and self.holds(place, demand):
                vacated[demand.resource] = max(vacated[demand.resource], end)

    cdef bint holds(self, const Place* place, const Demand* demand) noexcept:
        return demand_on(demand, place.machine) > 0 and (
            demand.during & DURING_SETUP and place.setup > 0
            or demand.during & DURING_PROCESSING and place.time > 0
        )

    cdef void begin(self, int32_t job, bint is_processing, const Time* vacated) noexcept:
        cdef const Waiting* waiting = &self.rules.waiting
        cdef Place* place = self.places + job
        cdef const Demand* demand
        cdef Time clear = 0
        cdef int32_t i
        for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
            demand = waiting.demands + i
            if self.holds(place, demand) and (
                is_processing == (demand.during == DURING_PROCESSING or place.setup == 0)
            ):
                clear = max(clear, vacated[demand.resource])
        if not is_processing:
            place.timing.setup_start = place.setup_end = max(self.free_of(job), clear)
            if place.setup_end < NEVER:
                place.setup_end = setup_end(self.rules, place.machine, place.setup_end, place.setup)
            return
        clear = self.at_least(max(clear, self.release_of(job)), 1, job)
        place.timing, place.is_timed = self.time_from(job, place.timing.setup_start, clear), True
        if place.setup == 0:
            place.timing.setup_start = place.timing.start
