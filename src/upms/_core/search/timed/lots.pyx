"""Cuts a list of jobs into lots."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t


def lot_starts(
    const int64_t[::1] group, const double[::1] size, const double[:, ::1] dates, double most_size,
    double most_apart,
):
    """Where each lot begins. Its jobs are of one group, and near its first in each kind of date."""
    starts = np.empty(group.shape[0], dtype=np.int32)
    cdef int32_t[::1] start = starts
    cdef int32_t at, kind, first = 0, count = 0
    cdef double total = 0
    cdef bint fits
    with nogil:
        for at in range(group.shape[0]):
            total += size[at]
            fits = at > 0 and group[at] == group[first] and total <= most_size
            for kind in range(dates.shape[1]):
                fits &= fabs(dates[at, kind] - dates[first, kind]) <= most_apart
            if not fits:
                start[count], first, total = at, at, size[at]
                count += 1
    return starts[:count]
