# Learns which kinds of move are hardly ever accepted, so that few of those are placed at all.
# Placing a move costs many times as much as estimating it.

from libc.math cimport frexp
from libc.stdint cimport int32_t

cdef enum:
    EXCESS_CLASSES = 14
    LOAD_CLASSES = 4
    SHAPES = 3
    CLASSES = EXCESS_CLASSES * LOAD_CLASSES * SHAPES


# By class: the moves placed and accepted lately, the share to place, and the credit toward that.
cdef struct Screen:
    float placed[CLASSES]
    float accepted[CLASSES]
    float share[CLASSES]
    float credit[CLASSES]


cdef inline int32_t class_of(double excess, double load, int32_t shape) noexcept nogil:
    """`excess` is the estimate above what would be accepted, in temperatures, and `load` the work
    that the move adds, in jobs."""
    cdef int size = 0
    if excess > 0:
        frexp(min(1 + 2 * excess, 500.0), &size)
        size += 3
    else:
        size = (excess > -16) + (excess > -4) + (excess > -1)
    return (shape * LOAD_CLASSES + (load > -0.05) + (load > 0.05) + (load > 0.6)) * (
        EXCESS_CLASSES
    ) + size


cdef inline bint passes(Screen* screen, int32_t kind) noexcept nogil:
    screen.credit[kind] += screen.share[kind]
    if screen.credit[kind] < 1:
        return False
    screen.credit[kind] -= 1
    screen.placed[kind] += 1
    return True


cdef inline void learn(Screen* screen, float strictness) noexcept nogil:
    """A class is placed in full if its moves succeed `strictness` times as often as the mean."""
    cdef float placed = 1, accepted = 0.01, rate
    cdef int32_t kind
    for kind in range(CLASSES):
        placed += screen.placed[kind]
        accepted += screen.accepted[kind]
    cdef float wanted = strictness * accepted / placed
    for kind in range(CLASSES):
        rate = (screen.accepted[kind] + 0.5) / (screen.placed[kind] + 0.5)
        screen.share[kind] = max(min(rate / wanted, 1), 0.01)
        screen.share[kind] *= screen.share[kind] if screen.share[kind] > 0.1 else 0.1
        screen.placed[kind] *= 0.99
        screen.accepted[kind] *= 0.99
