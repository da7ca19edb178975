"""The vector loops that this processor runs, and memory laid out for them."""

import os

cimport cython
from libc.stdlib cimport calloc, free

cdef extern from "vector.h":
    const Loops* choose_loops(const char* wanted)

loops = choose_loops(os.fsencode(os.environ.get("NASHQCP_VECTOR", "")))


def instruction_set():
    """Which build of the loops is in use: avx2, portable or scalar."""
    return loops.label.decode()


@cython.final
cdef class Arena:
    """Zeroed, aligned blocks that are freed together.

    Each has one spare vector at its end, which the loops may read.
    """

    cdef void* take(self, Py_ssize_t size) except NULL:
        cdef char* block = <char*>calloc(sizeof(void*) + size + 2 * VECTOR_BYTES, 1)
        if block == NULL:
            raise MemoryError()
        (<void**>block)[0] = self.newest
        self.newest = block
        block += sizeof(void*)
        return block + (-<size_t>block) % VECTOR_BYTES

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.take(count * sizeof(double))

    cdef Py_ssize_t* indices(self, Py_ssize_t count) except NULL:
        return <Py_ssize_t*>self.take(count * sizeof(Py_ssize_t))

    cdef void release(self) noexcept:
        cdef void* block
        while self.newest != NULL:
            block = self.newest
            self.newest = (<void**>block)[0]
            free(block)

    def __dealloc__(self):
        self.release()
