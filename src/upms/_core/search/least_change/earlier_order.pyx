"""Counts the jobs that have left their order on their own machine, as `_changes.py` does."""

cimport cython


@cython.final
cdef class EarlierOrder:
    """`places` has each job's position on its home machine. Clear it, then add a lane's jobs."""

    def __init__(self, CostEvaluator costs not None, const int32_t[::1] places not None):
        cdef size_t n = costs.rules.shop.jobs
        if <size_t> places.shape[0] != n:
            raise ValueError("the places are for another problem")
        self.costs, self.terms, self.places, self.arena = costs, costs.rules.jobs, places, Arena()
        self.is_reordered = <uint8_t*> self.arena.take(n, 1)
        self.jobs = <int32_t*> self.arena.take(3 * n, sizeof(int32_t))
        self.lengths, self.lasts = self.jobs + n, self.jobs + 2 * n

    cdef void clear(self, int32_t machine) noexcept nogil:
        self.machine, self.count, self.longest = machine, 0, 0

    cdef void add(self, int32_t job) noexcept nogil:
        if self.terms[job].home != self.machine:
            return
        cdef int32_t place = self.places[job], low = 0, high = self.longest, middle
        if high == 0 or self.lasts[high - 1] < place:
            low = high
            self.longest += 1
        while low < high:
            middle = (low + high) // 2
            if self.lasts[middle] < place:
                low = middle + 1
            else:
                high = middle
        self.lasts[low], self.jobs[self.count], self.lengths[self.count] = place, job, low + 1
        self.count += 1

    cdef void add_slots(self, const Slot* first, const Slot* last) noexcept nogil:
        while first < last:
            self.add(first.job)
            first += 1

    cdef int32_t reordered(self) noexcept nogil:
        return self.count - self.longest

    cdef int32_t mark(self) noexcept nogil:
        """Notes which jobs are out of order, and counts them."""
        cdef int32_t i, wanted = self.longest
        for i in range(self.count - 1, -1, -1):
            self.is_reordered[self.jobs[i]] = self.lengths[i] != wanted
            wanted -= self.lengths[i] == wanted
        return self.reordered()

    cdef void find_gap(
        self, int32_t job, const int32_t* jobs, size_t stride, int32_t* low, int32_t* high
    ) noexcept nogil:
        """Narrows the slots of its home lane to those before which the job would be in order.

        The lane's jobs lie `stride` bytes apart.
        """
        cdef int32_t at, other
        for at in range(low[0], high[0]):
            other = (<const int32_t*> (<const char*> jobs + at * stride))[0]
            if self.terms[other].home == self.terms[job].home and not self.is_reordered[other]:
                if self.places[other] > self.places[job]:
                    high[0] = at
                    return
                low[0] = at + 1
