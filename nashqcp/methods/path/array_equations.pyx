"""Equations that are written in Python, over NumPy arrays."""

from libc.math cimport sqrt
from libc.stdint cimport uint64_t

import numpy as np

from nashqcp.methods.path.equations cimport Equations


cdef class ArrayEquations(Equations):
    """A subclass gives `choose`, `first_point`, `newton`, `polished` and `position`."""

    cdef public object sizes

    def __init__(self, Py_ssize_t size, double work):
        self.size, self.work = size, work

    cdef int prepare(self, uint64_t seed, double spread, bint cautious) except -1:
        self.choose(np.random.default_rng(seed), spread)
        return 0

    cdef int guess(self, double mu, double* point) except -1:
        np.asarray(<double[:self.size - 1]>point)[:] = self.first_point(mu)
        return 0

    cdef int linearise(
        self, const double* point, const double* direction, double* correction, double* tangent
    ) except -1:
        """`newton` solves the system, bordered by the direction, for −F and for the last unit vector."""
        solved = self.newton(
            np.asarray(<double[:self.size]><double*>point), np.asarray(<double[:self.size]><double*>direction)
        )
        if solved is None:
            return False
        cdef const double[:, :] both = solved[0]
        cdef double length = 0, along = 0, sign = solved[1]
        cdef Py_ssize_t index
        for index in range(self.size):
            length += both[index, 1] * both[index, 1]
            along += both[index, 0] * both[index, 1]
        for index in range(self.size):
            correction[index] = both[index, 0] - along / length * both[index, 1]
            tangent[index] = both[index, 1] * sign / sqrt(length)
        return 0 < length < 1e300

    cdef double distance(self, const double* correction) noexcept:
        """`sizes` are those of what the first coordinates stand for."""
        cdef const double[::1] sizes = self.sizes
        cdef double largest = 0
        cdef Py_ssize_t index
        for index in range(sizes.shape[0]):
            largest = max(largest, (correction[index] / sizes[index]) ** 2)
        return sqrt(largest + correction[self.size - 1] ** 2)

    cdef object finish(self, Py_ssize_t mends):
        return self.polished(mends)


def positive_parts(const double[::1] w, const double[::1] products):
    """p and r with p − r = w and p · r = products, and the slopes of p in w and in t."""
    parts = np.empty((4, w.shape[0]))
    cdef double[:, ::1] out = parts
    cdef double root, larger, smaller
    cdef Py_ssize_t at
    for at in range(min(w.shape[0], products.shape[0])):
        root = sqrt(w[at] * w[at] + 4 * products[at])
        larger = 0.5 * (root + abs(w[at]))
        smaller = products[at] / larger
        out[0, at], out[1, at] = (larger, smaller) if w[at] > 0 else (smaller, larger)
        out[2, at], out[3, at] = out[0, at] / root, -products[at] / root
    return parts
