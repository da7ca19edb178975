from libc.stdint cimport uint64_t


cdef class Equations:
    cdef Py_ssize_t size
    cdef double work

    cdef int prepare(self, uint64_t seed, double spread, bint cautious) except -1
    cdef int guess(self, double mu, double* point) except -1
    cdef int linearise(
        self, const double* point, const double* direction, double* correction, double* tangent
    ) except -1
    cdef double distance(self, const double* correction) noexcept
    cdef object finish(self, Py_ssize_t mends)
