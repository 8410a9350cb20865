"""Whether whole sizes fit into bins: identical and uniform machines without setups.

Sizes come largest first, capacities smallest first.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random, chance, seeded
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    MOST_SUBSET_WORK = 2_000_000


def counting_refutes(const int64_t[::1] sizes, const int64_t[::1] capacities):
    """Whether the largest sizes overflow by their number or by their sum.

    Of any c largest sizes, a bin holds at most as many as its capacity takes of the smallest.
    And a size that only the larger bins can hold must go there.
    """
    cdef Py_ssize_t n = sizes.shape[0], m = capacities.shape[0], count, k, top, full, held
    totals = np.zeros(n + 1, dtype=np.int64)
    np.cumsum(sizes, out=totals[1:])
    cdef const int64_t[::1] total = totals
    cdef int64_t room = 0
    top = 0
    for k in range(m - 1, -1, -1):
        room += min(capacities[k], total[n] - room)
        while top < n and (k == 0 or sizes[top] > capacities[k - 1]):
            top += 1
        if total[top] > room or (top and sizes[0] > capacities[m - 1]):
            return True
    if capacities[0] == capacities[m - 1]:
        # Of q·m + r sizes, the r fullest bins hold at least r·(q + 1) (Haouari and Gharbi 2004).
        for count in range(1, n + 1):
            full = (count - 1) % m + 1
            held = full * ((count - 1) // m + 1)
            if (total[count] - total[count - held] + full - 1) // full > capacities[0]:
                return True
    for count in range(1, n + 1 if <int64_t> n * (n + m) <= MOST_SUBSET_WORK else 0):
        held = full = 0
        for k in range(m):
            while held < count and total[count] - total[count - held - 1] <= capacities[k]:
                held += 1
            full += held
        if full < count:
            return True
    return False


def fillable(const int64_t[::1] sizes, const int64_t[::1] capacities):
    """Each capacity cut to the largest sum of sizes within it, where that is quick to find."""
    cut = np.array(capacities)
    cdef int64_t[::1] result = cut
    cdef Py_ssize_t words = capacities[capacities.shape[0] - 1] // 64 + 1, i, word, skip, k
    if words > MOST_SUBSET_WORK // max(sizes.shape[0], 1):
        return cut
    cdef uint64_t[::1] sums = np.zeros(words, dtype=np.uint64)
    cdef int32_t shift
    sums[0] = 1
    for i in range(sizes.shape[0]):
        skip, shift = sizes[i] // 64, sizes[i] % 64
        for word in range(words - 1, skip - 1, -1):
            sums[word] |= sums[word - skip] << shift | (
                sums[word - skip - 1] >> (64 - shift) if shift and word > skip else 0
            )
    for k in range(capacities.shape[0]):
        while not sums[result[k] // 64] >> (result[k] % 64) & 1:
            result[k] -= 1
    return cut


@cython.final
cdef class BinSearch:
    """Fills one bin after another, each in every way that wastes no more than can be spared.

    It recurses once for each size and bin, so it is for a few thousand of them at most.
    """

    cdef const int64_t[::1] sizes, capacities
    cdef readonly object bins
    cdef int32_t[::1] bin_of
    cdef Arena arena
    cdef StopCheck stop
    cdef Random random
    cdef double blink
    cdef int64_t last_work
    cdef bint gave_up
    # For each open bin: the sizes still loose when it was opened, and their sums from the end.
    cdef int32_t* loose
    cdef int64_t* remaining

    def __init__(self, sizes, capacities, StopCheck stop not None, uint64_t seed):
        self.sizes, self.capacities, self.stop, self.arena = sizes, capacities, stop, Arena()
        self.bin_of = self.bins = np.full(len(sizes), -1, dtype=np.int32)
        self.loose = <int32_t*> self.arena.take(len(capacities), (len(sizes) + 1) * sizeof(int32_t))
        self.remaining = <int64_t*> self.arena.take(len(capacities), (len(sizes) + 1) * 8)
        self.random = seeded(seed, 0)

    def search(self, int64_t work, double blink=0):
        """True with `bins` filled in, False if nothing fits, or None if it could not tell.

        With `blink`, that share of choices is passed over: a way to restart, never to refute.
        """
        cdef int found
        cdef int64_t spare = min(sum(np.asarray(self.capacities).tolist()), 2**62)
        spare -= np.sum(self.sizes)
        self.last_work, self.blink, self.gave_up = self.stop.work + work, blink, False
        self.bins[:] = -1
        with nogil:
            found = spare >= 0 and self.open(0, spare)
        return True if found else None if self.gave_up or blink else False

    cdef int open(self, int32_t bin, int64_t spare) except -1 nogil:
        cdef Py_ssize_t n = self.sizes.shape[0], m = self.capacities.shape[0]
        cdef int32_t* loose = self.loose + bin * (n + 1)
        cdef int64_t* remaining = self.remaining + bin * (n + 1)
        cdef int32_t i, count = 0
        cdef int64_t room = self.capacities[bin]
        for i in range(n):
            loose[count] = i
            count += self.bin_of[i] < 0
        if count == 0 or bin == m - 1:
            for i in range(count):
                self.bin_of[loose[i]] = bin
            return 1
        remaining[count] = 0
        for i in range(count - 1, -1, -1):
            remaining[i] = remaining[i + 1] + self.sizes[loose[i]]
        self.stop.work += 2 * n
        if room < self.capacities[m - 1]:
            return self.fill(bin, count, 0, room, spare, spare)
        # The bins left are equal, so the largest size may as well go in this one.
        if self.sizes[loose[0]] > room or self.too_many(bin, count):
            return 0
        self.bin_of[loose[0]] = bin
        if self.fill(bin, count, 1, room - self.sizes[loose[0]], spare, spare):
            return 1
        self.bin_of[loose[0]] = -1
        return 0

    cdef bint too_many(self, int32_t bin, int32_t count) noexcept nogil:
        """The rule of `counting_refutes` for the equal bins that are left."""
        cdef const int64_t* remaining = self.remaining + bin * (self.sizes.shape[0] + 1)
        cdef int32_t top, full = 0, each = 1, bins = self.capacities.shape[0] - bin
        for top in range(1, count + 1):
            full += 1
            if full > bins:
                full, each = 1, each + 1
            if remaining[top - full * each] - remaining[top] > full * self.capacities[bin]:
                return True
        return False

    cdef int fill(
        self, int32_t bin, int32_t count, int32_t first, int64_t room, int64_t spare, int64_t waste
    ) except -1 nogil:
        """Adds loose sizes from `first` on, to end with at most `waste` of room.

        A bin that could take a size passed over, on top or for a smaller one, is never needed.
        """
        cdef const int32_t* loose = self.loose + bin * (self.sizes.shape[0] + 1)
        cdef const int64_t* remaining = self.remaining + bin * (self.sizes.shape[0] + 1)
        cdef int32_t i, high = count, low = first
        cdef int64_t size, passed = -1
        if must_stop(self.stop, 30) or self.stop.work > self.last_work:
            self.gave_up = True
            return 0
        while low < high:
            i = (low + high) // 2
            if self.sizes[loose[i]] > room:
                low = i + 1
            else:
                high = i
        for i in range(low, count):
            size = self.sizes[loose[i]]
            if room - remaining[i] > waste or waste < 0 or self.gave_up:
                return 0
            if size == passed or (self.blink > 0 and chance(&self.random, self.blink)):
                continue
            self.bin_of[loose[i]] = bin
            if self.fill(
                bin, count, i + 1, room - size, spare,
                waste if passed < 0 else min(waste, passed - size - 1),
            ):
                return 1
            self.bin_of[loose[i]] = -1
            passed = size
            waste = min(waste, size - 1)
        return room <= waste and self.open(bin + 1, spare - room)
