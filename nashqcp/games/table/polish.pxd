from nashqcp.games.table.contraction cimport Contraction
from nashqcp.games.table.payoffs cimport Selection, Table
from nashqcp.numerics.vector cimport Arena


cdef class Polisher:
    cdef Table table
    cdef Arena arena, workspace
    cdef Contraction differences
    cdef Selection support
    cdef object poll
    cdef bint cautious
    cdef Py_ssize_t unknowns, equations, stride
    cdef double* profile
    cdef double* x
    cdef double* step
    cdef double* advantage
    cdef double* magnitude
    cdef double* matrix
    cdef Py_ssize_t* role
    cdef Py_ssize_t* times_dropped

    cdef int settle(self, Py_ssize_t rounds) except -1
    cdef int gather(self) except -1
    cdef int gather_player(self, Py_ssize_t player, Py_ssize_t* offsets) except -1
    cdef int newton(self, bint stop_when_negative) except -1
    cdef double linearise(self) noexcept
    cdef int damped_step(self, double damping) except -1
    cdef bint drop_negative(self) noexcept
    cdef int admit_better_replies(self) except -1
    cdef void normalise(self) noexcept
