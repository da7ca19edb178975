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


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """The next number in [0, 1) from the SplitMix64 generator."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return ((bits ^ (bits >> 31)) >> 11) / 9007199254740992.0
