"""Finds the largest step of which all times are whole multiples, whatever their unit."""

import numpy as np

from libc.math cimport INFINITY, fabs, floor, isinf
from libc.stdint cimport int64_t

# A few roundings of a double: 0.1 * 3 and 0.3 are the same time.
cdef double NOISE = 2e-15
# Finer than this, noise could be taken for a step.
cdef double MOST_STEPS = 2.0 ** 40
cdef double LARGEST_WHOLE = 2.0 ** 53


def common_step(durations, double cap=INFINITY, dates=(), double origin=0):
    """The step, or 0.0 if there is none. Zeros and values from `cap` on are passed over.

    `dates` were counted from `origin`, and carry the noise of numbers that large.
    """
    arrays = [*durations, *dates]
    cdef const double[::1] values
    cdef int64_t divisor = 0
    cdef double reference = 0, parts = 1
    for values in pieces(arrays, cap):
        with nogil:
            divisor = whole_divisor(values, divisor)
        if divisor < 0:
            break
    else:
        return float(divisor or 1)
    for group, size in ((durations, 0.0), (dates, origin)):
        for values in pieces(group, cap):
            parts = refine(values, &reference, parts, size)
            if parts == 0:
                return 0.0
    largest = max([part.max(initial=0, where=part < INFINITY) for part in pieces(arrays, cap)])
    return reference / parts if largest / reference * parts <= MOST_STEPS else 0.0


def pieces(arrays, cap):
    """All the values as doubles, a million at a time."""
    for array in arrays:
        flat = array.reshape(-1)
        for first in range(0, flat.size, 1_000_000):
            piece = np.ascontiguousarray(flat[first:first + 1_000_000], dtype=float)
            yield piece if cap == INFINITY else piece[piece < cap]


cdef int64_t whole_divisor(const double[::1] values, int64_t divisor) noexcept nogil:
    """The greatest common divisor so far, or -1 at a fraction."""
    cdef Py_ssize_t i
    cdef int64_t number
    for i in range(values.shape[0]):
        if fabs(values[i]) > LARGEST_WHOLE:
            if isinf(values[i]):
                continue
            return -1
        number = <int64_t> fabs(values[i])
        if number != fabs(values[i]):
            return -1
        while divisor != 1 and number:
            divisor, number = number, divisor % number
    return divisor


cdef double refine(
    const double[::1] values, double* reference, double parts, double origin
) noexcept nogil:
    """Into how many parts `reference` must be cut to measure every value, or 0."""
    cdef Py_ssize_t i
    cdef double steps, noise
    for i in range(values.shape[0]):
        if values[i] == 0 or isinf(values[i]):
            continue
        if reference[0] == 0:
            reference[0] = fabs(values[i])
        steps = fabs(values[i]) / reference[0] * parts
        if not 1 / MOST_STEPS < steps < MOST_STEPS:
            return 0
        noise = NOISE * (1 + origin / fabs(values[i]))
        if not is_whole(steps, noise):
            parts *= denominator(steps, noise)
            if not 0 < parts <= MOST_STEPS:
                return 0
    return parts


cdef inline bint is_whole(double number, double noise) noexcept nogil:
    return fabs(number - <double> <int64_t> (number + 0.5)) <= noise * number


cdef double denominator(double ratio, double noise) noexcept nogil:
    """The least multiplier that makes `ratio` whole, by continued fractions, or 0."""
    cdef double rest = ratio - floor(ratio), previous = 0, current = 1
    while rest > 0:
        rest = 1 / rest
        previous, current = current, floor(rest) * current + previous
        if max(ratio, 1.0) * current > MOST_STEPS:
            break
        if is_whole(ratio * current, noise):
            return current
        rest -= floor(rest)
    return 0
