from nashqcp.numerics.thread_pool cimport ThreadPool


cdef struct System:
    # `size` equations, each a row of coefficients and then of right-hand sides, which start
    # at column `size`. The row after the last is scratch.
    double* rows
    Py_ssize_t size, sides, stride
    double smallest_pivot
    int determinant_sign

cdef bint factor(System* system, ThreadPool pool) noexcept nogil
cdef void back_substitute(const System* system, Py_ssize_t side, double* x) noexcept nogil
