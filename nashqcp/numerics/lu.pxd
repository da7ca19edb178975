from nashqcp.numerics.thread_pool cimport ThreadPool
from nashqcp.numerics.vector cimport Arena


cdef struct System:
    # `size` equations, each a row of coefficients and then of right-hand sides, which start
    # at column `size`. The row after the last is scratch.
    double* rows
    Py_ssize_t size, sides, stride
    double smallest_pivot
    int determinant_sign
    int* swaps  # Null, unless LAPACK does the factoring

cdef int use_lapack(System* system, Arena arena) except -1
cdef bint factor(System* system, ThreadPool pool) noexcept nogil
cdef void back_substitute(const System* system, Py_ssize_t side, double* x) noexcept nogil
