"""Shor's r-algorithm, which climbs a concave function that has ridges.

It steps along a line until the slope turns, and then stretches space across the ridge that it
met. The rule for the step's length is Stetsyuk's (2017).
"""

import numpy as np

cimport cython
from libc.math cimport sqrt

# Steps that shorten faster stall on the long ridges of loose due dates.
cdef double DILATION = 4, SHORTER = 0.99, LONGER = 1.25


@cython.final
cdef class Ascent:
    """`point` is where the function is wanted next, and `stride` the length of the last step."""

    cdef readonly object point
    cdef readonly double stride
    # `basis` leads from the stretched space to the function's, where `slope` is the last turn's.
    cdef double[:, ::1] basis
    cdef double[::1] slope, direction, ridge
    cdef double step
    cdef int steps

    def __init__(self, point, double step):
        self.point, self.step, self.stride = np.array(point, dtype=float), step, step
        self.basis = np.eye(len(point))
        self.slope, self.direction, self.ridge = np.zeros((3, len(point)))

    def advance(self, const double[::1] slope):
        """Moves on, given a subgradient at `point`."""
        cdef double[::1] point = self.point
        cdef Py_ssize_t i, n = point.shape[0]
        if slope.shape[0] != n:
            raise ValueError("each coordinate needs a slope")
        with nogil:
            if dot(&slope[0], &self.direction[0], n) <= 0:
                self.step *= SHORTER if self.steps == 1 else 1
                self.turn(&slope[0], n)
                self.steps = 0
            elif self.steps % 2 == 0:
                self.step *= LONGER
            self.steps += 1
            for i in range(n):
                point[i] += self.step * self.direction[i]
            self.stride = self.step * sqrt(dot(&self.direction[0], &self.direction[0], n))

    cdef void turn(self, const double* slope, Py_ssize_t n) noexcept nogil:
        cdef double* ridge = &self.ridge[0]
        cdef double* stretched = &self.slope[0]
        cdef double* row
        cdef Py_ssize_t i, j
        cdef double part, size
        for j in range(n):
            ridge[j], stretched[j] = -stretched[j], 0
        for i in range(n):
            row, part = &self.basis[i, 0], slope[i]
            for j in range(n if part else 0):
                stretched[j] += part * row[j]
        for j in range(n):
            ridge[j] += stretched[j]
        size = dot(ridge, ridge, n)
        cdef double shrink = (1 / DILATION - 1) / size if self.steps and size > 1e-200 else 0
        part = shrink * dot(ridge, stretched, n)
        for j in range(n):
            stretched[j] += part * ridge[j]
        size = max(sqrt(dot(stretched, stretched, n)), 1e-100)
        for i in range(n):
            row = &self.basis[i, 0]
            part = shrink * dot(row, ridge, n)
            for j in range(n):
                row[j] += part * ridge[j]
            self.direction[i] = dot(row, stretched, n) / size


cdef inline double dot(const double* one, const double* other, Py_ssize_t n) noexcept nogil:
    """In four sums, which do not wait for each other."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t i
    for i in range(0, n - 3, 4):
        a, b = a + one[i] * other[i], b + one[i + 1] * other[i + 1]
        c, d = c + one[i + 2] * other[i + 2], d + one[i + 3] * other[i + 3]
    for i in range(n - n % 4, n):
        a += one[i] * other[i]
    return a + b + c + d
