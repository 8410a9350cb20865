# The three largest of the machines' numbers: enough to know the largest after any two change.

from libc.stdint cimport int32_t


cdef struct TopThree:
    int32_t machine[3]
    double number[3]


cdef inline void reset(TopThree* top, double least) noexcept nogil:
    cdef int32_t rank
    for rank in range(3):
        top.machine[rank], top.number[rank] = -1, least


cdef inline void enter(TopThree* top, int32_t machine, double number) noexcept nogil:
    cdef int32_t rank = 2
    while rank >= 0 and number > top.number[rank]:
        if rank < 2:
            top.machine[rank + 1], top.number[rank + 1] = top.machine[rank], top.number[rank]
        top.machine[rank], top.number[rank] = machine, number
        rank -= 1


cdef inline double largest_but(const TopThree* top, int32_t one, int32_t other) noexcept nogil:
    cdef int32_t rank = 0
    while top.machine[rank] == one or top.machine[rank] == other:
        rank += 1
    return top.number[rank]
