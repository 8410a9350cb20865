"""A schedule that prices and makes moves. It trusts its callers to check them."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove

from upms._core.embed.terms cimport can_run, empty_tally, end_of, peak_cost, run_job

# A gain below this share may be rounding alone.
cdef double NOISE = 1e-13


@cython.final
@cython.no_gc_clear
cdef class Draft:
    """Machine k runs order[offsets[k]:offsets[k + 1]], which must be a valid schedule."""

    def __cinit__(self, Terms terms not None, const int32_t[::1] order, const int32_t[::1] offsets):
        cdef int32_t machine
        cdef Lane* lane
        self.terms, self.rates, self.arena = terms, &terms.rates, Arena()
        self.lanes = <Lane*> self.arena.take(self.rates.given.machines, sizeof(Lane))
        self.jobs, self.machines = self.rates.given.jobs, self.rates.given.machines
        self.machine_of = <int32_t*> self.arena.take(self.jobs, sizeof(int32_t))
        self.position_of = <int32_t*> self.arena.take(self.jobs, sizeof(int32_t))
        for machine in range(self.machines):
            lane = self.lanes + machine
            lane.size = offsets[machine + 1] - offsets[machine]
            grow(lane)
            if lane.size:
                memcpy(lane.jobs, &order[offsets[machine]], lane.size * sizeof(int32_t))
            lane.tallies[0] = empty_tally(self.rates, machine)
            self.retime(machine, 0)
        self.add_up()

    def __dealloc__(self):
        for machine in range(self.machines):
            free(self.lanes[machine].jobs)
            free(self.lanes[machine].tallies)

    cdef Change change(self, Move move) noexcept nogil:
        """Infinite if a machine cannot run its new job."""
        cdef const Rates* rates = self.rates
        cdef int32_t job = move.job, source = self.machine_of[job], at = self.position_of[job]
        cdef int32_t target = move.machine, to = move.to, back = -1
        if move.machine == EXCHANGE:
            target, to, back = self.machine_of[move.to], self.position_of[move.to], move.to
        if source == target and at == to:
            return Change(0, 0)
        if not can_run(rates, job, target) or back >= 0 and not can_run(rates, back, source):
            return Change(INFINITY, 0)
        cdef Tally one, other
        if source == target:
            one = reordered(rates, self.lanes + source, source, at, to, back >= 0)
            return change_to(self, source, &one, source, &one)
        one = spliced(rates, self.lanes + source, source, at, back, at + 1)
        other = spliced(rates, self.lanes + target, target, to, job, to + (back >= 0))
        return change_to(self, source, &one, target, &other)

    cdef Move inverse(self, Move move) noexcept nogil:
        """What will take the move back, once it is made."""
        if move.machine == EXCHANGE:
            return move
        return Move(move.job, self.machine_of[move.job], self.position_of[move.job])

    cdef int apply(self, Move move) except -1 nogil:
        cdef int32_t source = self.machine_of[move.job], at = self.position_of[move.job]
        cdef int32_t target = move.machine, to = move.to
        if move.machine == EXCHANGE:
            target, to = self.machine_of[move.to], self.position_of[move.to]
        cdef Lane* old = self.lanes + source
        cdef Lane* new = self.lanes + target
        if move.machine == EXCHANGE:
            old.jobs[at] = move.to
        else:
            if new.size == new.capacity:
                grow(new)
            old.size -= 1
            memmove(old.jobs + at, old.jobs + at + 1, (old.size - at) * sizeof(int32_t))
            memmove(new.jobs + to + 1, new.jobs + to, (new.size - to) * sizeof(int32_t))
            new.size += 1
        new.jobs[to] = move.job
        if source == target:
            self.retime(source, min(at, to))
        else:
            self.retime(source, at)
            self.retime(target, to)
        self.add_up()
        return 0

    cdef Change best_transfer(self, int32_t job, Move* best) noexcept nogil:
        """The job stays where it is unless another place is better."""
        cdef int32_t machine, to, source = self.machine_of[job]
        cdef Change least = Change(0, 0)
        best[0] = Move(job, source, self.position_of[job])
        for machine in range(self.machines):
            if can_run(self.rates, job, machine):
                for to in range(self.lanes[machine].size + (machine != source)):
                    consider(self, Move(job, machine, to), best, &least)
        return least

    cdef int improve(self, int32_t job) except -1 nogil:
        """Makes the job's best transfer or exchange, and says whether that was a gain."""
        cdef Move best
        cdef Change least = self.best_transfer(job, &best)
        cdef int32_t other
        for other in range(job + 1, self.jobs):
            consider(self, Move(job, EXCHANGE, other), &best, &least)
        if least.value == 0 and least.unevenness == 0:
            return False
        cdef double value = self.value, unevenness = self.unevenness
        cdef Move back = self.inverse(best)
        self.apply(best)
        # Judged on the schedule itself, so that rounding cannot lead a descent in circles.
        if self.value < value or self.value == value and self.unevenness < unevenness:
            return True
        self.apply(back)
        return False

    cdef void retime(self, int32_t machine, int32_t first) noexcept nogil:
        cdef Lane* lane = self.lanes + machine
        cdef int32_t at
        for at in range(first, lane.size):
            self.machine_of[lane.jobs[at]], self.position_of[lane.jobs[at]] = machine, at
            lane.tallies[at + 1] = lane.tallies[at]
            run_job(self.rates, lane.tallies + at + 1, machine, lane.jobs[at])

    cdef void add_up(self) noexcept nogil:
        cdef int32_t machine, rank
        cdef const Tally* tally
        cdef double end
        for rank in range(3):
            self.ends.machine[rank], self.ends.number[rank] = -1, -INFINITY
        self.lateness = self.ends
        self.value = self.unevenness = 0
        for machine in range(self.machines):
            tally = last_tally(self.lanes + machine)
            end = end_of(self.rates, tally)
            self.value += tally.cost
            self.unevenness += end * end
            enter(&self.ends, machine, end)
            enter(&self.lateness, machine, tally.lateness)
        self.value += peak_cost(self.rates, self.ends.number[0], self.lateness.number[0])


cdef int grow(Lane* lane) except -1 nogil:
    cdef int32_t capacity = lane.size + lane.size // 2 + 1
    cdef void* jobs = realloc(lane.jobs, capacity * sizeof(int32_t))
    if jobs != NULL:
        lane.jobs = <int32_t*> jobs
    cdef void* tallies = realloc(lane.tallies, (capacity + 1) * sizeof(Tally))
    if tallies != NULL:
        lane.tallies = <Tally*> tallies
    if jobs == NULL or tallies == NULL:
        with gil:
            raise MemoryError()
    lane.capacity = capacity
    return 0


cdef inline const Tally* last_tally(const Lane* lane) noexcept nogil:
    return lane.tallies + lane.size


cdef inline void run_span(
    const Rates* rates, Tally* tally, const Lane* lane, int32_t machine, int32_t first, int32_t last
) noexcept nogil:
    """Runs some of the lane's own jobs: in constant time, if all are merely shifted."""
    cdef int32_t at
    if rates.has_waits or rates.uses_due or last - first < 2:
        for at in range(first, last):
            run_job(rates, tally, machine, lane.jobs[at])
        return
    run_job(rates, tally, machine, lane.jobs[first])
    cdef const Tally* start = lane.tallies + first + 1
    cdef const Tally* end = lane.tallies + last
    cdef double shift = tally.time - start.time
    tally.cost += end.cost - start.cost + shift * (end.slope - start.slope)
    tally.time, tally.family = end.time + shift, end.family


cdef inline Tally spliced(
    const Rates* rates, const Lane* lane, int32_t machine, int32_t first, int32_t job, int32_t last
) noexcept nogil:
    """The lane with `job`, or with nothing if that is -1, in place of positions first to last."""
    cdef Tally tally = lane.tallies[first]
    if job >= 0:
        run_job(rates, &tally, machine, job)
    run_span(rates, &tally, lane, machine, last, lane.size)
    return tally


cdef inline Tally reordered(
    const Rates* rates, const Lane* lane, int32_t machine, int32_t at, int32_t to, bint is_exchange
) noexcept nogil:
    cdef int32_t low = min(at, to), high = max(at, to)
    cdef bint low_moves = is_exchange or at == low, high_moves = is_exchange or at == high
    cdef Tally tally = lane.tallies[low]
    if high_moves:
        run_job(rates, &tally, machine, lane.jobs[high])
    run_span(rates, &tally, lane, machine, low + low_moves, high + 1 - high_moves)
    if low_moves:
        run_job(rates, &tally, machine, lane.jobs[low])
    run_span(rates, &tally, lane, machine, high + 1, lane.size)
    return tally


cdef inline Change change_to(
    Draft draft, int32_t source, const Tally* one, int32_t target, const Tally* other
) noexcept nogil:
    """From the new tallies of two machines, or of one given twice."""
    cdef const Rates* rates = draft.rates
    cdef Change change = Change(0, 0)
    add_lane(rates, &change, last_tally(draft.lanes + source), one)
    if target != source:
        add_lane(rates, &change, last_tally(draft.lanes + target), other)
    cdef double end = max(end_of(rates, one), end_of(rates, other))
    cdef double lateness = max(one.lateness, other.lateness)
    end = max(end, largest_but(&draft.ends, source, target))
    change.value += rates.makespan * (end - draft.ends.number[0])
    if rates.max_lateness:
        lateness = max(lateness, largest_but(&draft.lateness, source, target))
        change.value += rates.max_lateness * (lateness - draft.lateness.number[0])
    return change


cdef inline void add_lane(
    const Rates* rates, Change* change, const Tally* old, const Tally* new
) noexcept nogil:
    cdef double old_end = end_of(rates, old), new_end = end_of(rates, new)
    change.value += new.cost - old.cost
    change.unevenness += (new_end - old_end) * (new_end + old_end)


cdef inline void consider(Draft draft, Move move, Move* best, Change* least) noexcept nogil:
    """Among equal values, short and even machines win: that leads a descent off plateaus."""
    cdef Change change = draft.change(move)
    if change.value < least.value - NOISE * fabs(draft.value) or (
        change.value <= least.value
        and change.unevenness < least.unevenness - NOISE * draft.unevenness
    ):
        best[0], least[0] = move, change


cdef inline void enter(Podium* podium, int32_t machine, double number) noexcept nogil:
    cdef int32_t rank = 2
    while rank >= 0 and number > podium.number[rank]:
        if rank < 2:
            podium.machine[rank + 1] = podium.machine[rank]
            podium.number[rank + 1] = podium.number[rank]
        podium.machine[rank], podium.number[rank] = machine, number
        rank -= 1


cdef inline double largest_but(const Podium* podium, int32_t one, int32_t other) noexcept nogil:
    cdef int32_t rank = 0
    while podium.machine[rank] == one or podium.machine[rank] == other:
        rank += 1
    return podium.number[rank]
