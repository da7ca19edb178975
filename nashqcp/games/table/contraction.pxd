from nashqcp.numerics.thread_pool cimport ThreadPool
from nashqcp.games.table.payoffs cimport MAX_PLAYERS
from nashqcp.numerics.vector cimport Arena, Fold


cdef struct Step:
    # Contracts opponents first..middle against opponents middle..last.
    Fold fold
    Py_ssize_t first, middle, last


cdef struct Block:
    # The slopes of one player's rows in one opponent's probabilities: data[strategy][row].
    const void* data
    Py_ssize_t stride


cdef class Contraction:
    cdef Arena arena
    cdef bint single
    cdef Py_ssize_t players
    cdef readonly Py_ssize_t entries
    cdef Py_ssize_t count[MAX_PLAYERS]
    cdef Py_ssize_t start[MAX_PLAYERS + 1]
    cdef Py_ssize_t rows[MAX_PLAYERS]
    cdef Py_ssize_t row_start[MAX_PLAYERS + 1]
    cdef void* tensor[MAX_PLAYERS]
    cdef Step* steps
    cdef Block* blocks
    cdef double* values
    cdef const double* profile

    cdef int lay_out(
        self, Py_ssize_t players, const Py_ssize_t* count, const Py_ssize_t* rows, bint single
    ) except -1
    cdef Py_ssize_t plan(
        self, Py_ssize_t player, Py_ssize_t step, Py_ssize_t first, Py_ssize_t last,
        const void* tensor, Py_ssize_t stride,
    ) except -1
    cdef void evaluate(self, const double* profile, ThreadPool pool) noexcept nogil
