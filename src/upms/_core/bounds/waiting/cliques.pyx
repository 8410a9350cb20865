"""A heavy set of which every two conflict, by tabu search. Any such set gives a bound."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.support.random cimport Random, below, seeded

cdef enum:
    LEAST_TENURE = 3
    TENURE_SPREAD = 10
    STEPS_A_RESTART = 60


def heavy_clique(conflicts, const double[::1] weights, int64_t most_work):
    """Each step adds a vertex and drops the members that do not conflict with it.

    `conflicts` is symmetric, and true on its diagonal.
    """
    cdef const uint8_t[:, ::1] conflict = conflicts.view(np.uint8)
    cdef int32_t vertex, other, size = <int32_t> weights.shape[0]
    cdef int64_t step, steps = min(most_work // (8 * size), 40 * size)
    cdef uint8_t[::1] is_member = bytearray(size), best = bytearray(size)
    # By vertex: the weight of the members that it would push out, and when it may come back.
    cdef double[::1] loss = np.zeros(size)
    cdef int64_t[::1] barred_until = np.zeros(size, dtype=np.int64)
    cdef double weight = 0, best_weight = 0
    cdef Random random = seeded(0, 0)
    with nogil:
        for step in range(steps):
            vertex = below(&random, size) if step % STEPS_A_RESTART == STEPS_A_RESTART - 1 else -1
            for other in range(size if vertex < 0 else 0):
                if not is_member[other] and barred_until[other] <= step and (
                    vertex < 0 or weights[other] - loss[other] > weights[vertex] - loss[vertex]
                ):
                    vertex = other
            if vertex < 0 or is_member[vertex]:
                continue
            for other in range(size):
                if is_member[other] and not conflict[vertex, other]:
                    is_member[other], weight = False, weight - weights[other]
                    barred_until[other] = step + LEAST_TENURE + below(&random, TENURE_SPREAD)
                    add_loss(&loss[0], &conflict[other, 0], size, -weights[other])
            is_member[vertex], weight = True, weight + weights[vertex]
            add_loss(&loss[0], &conflict[vertex, 0], size, weights[vertex])
            if weight > best_weight:
                best_weight = weight
                best[:] = is_member
    return np.flatnonzero(best)


cdef inline void add_loss(
    double* loss, const uint8_t* conflicts, int32_t size, double weight
) noexcept nogil:
    cdef int32_t vertex
    for vertex in range(size):
        loss[vertex] += weight * (1 - conflicts[vertex])
