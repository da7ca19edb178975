from nashqcp.games.table.payoffs cimport MAX_PLAYERS, Selection, Table
from nashqcp.numerics.vector cimport Arena

cdef enum:
    MAX_DEPTH = 4096


cdef struct Goal:
    # Functions of the pure profile, each of which a wanted equilibrium must lift to `floor`.
    const double* tables
    Py_ssize_t count
    double floor, error


cdef struct Edge:
    Py_ssize_t mixer, first, second
    double length


cdef class Cells:
    cdef Table table
    cdef Arena arena, storage
    cdef Selection support
    cdef Py_ssize_t mixers, vertices, corners, equations, conditions, first_condition, width
    cdef Py_ssize_t player[MAX_PLAYERS]
    cdef Py_ssize_t size[MAX_PLAYERS]
    cdef Py_ssize_t inner[MAX_PLAYERS]
    cdef Py_ssize_t simplex_at[MAX_PLAYERS]
    cdef Py_ssize_t errors_at, drift_at, length, capacity, allocated
    cdef double* stack[MAX_DEPTH]
    cdef double* spare
    cdef double* weights
    cdef double* low
    cdef double* high
    cdef double* magnitude
    cdef Py_ssize_t* offsets
    cdef Py_ssize_t* owner

    cdef int lay_out(
        self, const Selection* support, const Selection* kept, const Goal* goal
    ) except -1 nogil
    cdef int reserve(self, Py_ssize_t depth) except -1 nogil
    cdef void load(self, const Selection* kept, const Goal* goal) noexcept nogil
    cdef void load_column(
        self, Py_ssize_t column, const double* plus, const double* minus, Py_ssize_t player,
        double shift, double error,
    ) noexcept nogil
    cdef void measure(self, const double* cell) noexcept nogil
    cdef void shrink(self, Py_ssize_t depth, Py_ssize_t mixer, const double* least) noexcept nogil
    cdef void split(self, Py_ssize_t depth, Edge edge) noexcept nogil
    cdef void cut(
        self, const double* cell, double* target, Edge edge, Py_ssize_t moved
    ) noexcept nogil
    cdef void restrict(self, const double* cell, double* target, Py_ssize_t mixer) noexcept nogil
    cdef Edge longest_edge(self, const double* cell, const double* weights) noexcept nogil
    cdef tuple centre_and_radius(self, const double* cell)
