from libc.stdint cimport uint32_t, uint64_t


cdef class BitSets:
    cdef readonly Py_ssize_t count, words
    cdef Py_ssize_t capacity
    cdef uint64_t* data
    cdef uint32_t* slots

    cdef int add(self, const uint64_t* bits) except -1 nogil
    cdef uint32_t* slot_of(self, const uint64_t* bits) noexcept nogil
    cdef int grow(self) except -1 nogil


cdef inline bint has(const uint64_t* bits, Py_ssize_t at) noexcept nogil:
    return bits[at >> 6] >> (at & 63) & 1


cdef inline void flip(uint64_t* bits, Py_ssize_t at) noexcept nogil:
    bits[at >> 6] ^= <uint64_t>1 << (at & 63)
