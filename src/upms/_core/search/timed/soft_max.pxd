# A smooth stand-in for the largest of the machines' numbers: width × log Σ exp(number / width).
# It rewards shortening any long machine, and tends to the true maximum as the width shrinks.

from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t


cdef struct SoftMax:
    double factor, width, total
    int64_t reference
    int32_t count
    int64_t* numbers
    double* terms


cdef inline double term_of(const SoftMax* soft, int64_t number) noexcept nogil:
    return exp(min(max((number - soft.reference) / soft.width, -40.0), 40.0))


cdef inline int32_t largest_of(const SoftMax* soft) noexcept nogil:
    cdef int32_t i, largest = 0
    for i in range(1, soft.count):
        largest = i if soft.numbers[i] > soft.numbers[largest] else largest
    return largest


cdef inline void renew(SoftMax* soft) noexcept nogil:
    cdef int32_t i
    soft.reference, soft.total = soft.numbers[largest_of(soft)], 0
    for i in range(soft.count):
        soft.terms[i] = term_of(soft, soft.numbers[i])
        soft.total += soft.terms[i]


cdef inline double change_if(
    const SoftMax* soft, int32_t one, int64_t number, int32_t other, int64_t other_number
) noexcept nogil:
    """What new numbers for two machines would cost. `other` may be `one` again."""
    cdef double rest = soft.total - soft.terms[one], added = term_of(soft, number)
    cdef double beyond = max(number, other_number) - soft.reference - 40 * soft.width
    if other != one:
        rest -= soft.terms[other]
        added += term_of(soft, other_number)
    cdef double growth = (max(rest, 0.0) + added) / soft.total
    return soft.factor * (soft.width * log(growth) + max(beyond, 0.0))


cdef inline void update(SoftMax* soft, int32_t machine, int64_t number) noexcept nogil:
    soft.numbers[machine] = number
    if soft.factor:
        soft.total -= soft.terms[machine]
        soft.terms[machine] = term_of(soft, number)
        soft.total += soft.terms[machine]
        if not 0.01 < soft.total < 100.0 * soft.count:
            renew(soft)
