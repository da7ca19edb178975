from nashqcp.numerics.vector cimport Arena

cdef enum:  # What is asked of a variable
    NONNEGATIVE = 0
    ZERO = 1
    GONE = 2  # Zero, and its column is of no further interest
    FREE = 3  # Basic for good
    IDLE = 4  # Its row is of no further interest

cdef enum:  # How a run ends, unless it is with the row that cannot be met
    OPTIMAL = -1
    CUT_OFF = -2
    STALLED = -3


cdef class Tableau:
    cdef Arena arena
    cdef Py_ssize_t rows, columns, stride, room, most_rows, most_columns, pivots
    cdef double cost
    cdef double* entries
    cdef double* values
    cdef double* norms
    cdef double* costs
    cdef double* open
    cdef Py_ssize_t* basic
    cdef Py_ssize_t* nonbasic

    cdef int resize(self, Py_ssize_t rows, Py_ssize_t columns) except -1 nogil
    cdef int inherit(self, Tableau parent, const char* kinds) except -1 nogil
    cdef Py_ssize_t run(self, const char* kinds, double cutoff, Py_ssize_t most) noexcept nogil
    cdef void pivot(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil
