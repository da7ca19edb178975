cdef extern from "vector_types.h" nogil:
    ctypedef struct Fold:
        const void* tensor
        void* left_weight
        void* right_weight
        void* left
        void* right
        Py_ssize_t rows, columns, width, stride, out_stride

    ctypedef struct Loops:
        const char* label
        void (*fold_single)(const Fold*) noexcept nogil
        void (*fold_double)(const Fold*) noexcept nogil
        void (*multiply)(
            Py_ssize_t rows, Py_ssize_t inner, Py_ssize_t columns,
            const double* a, Py_ssize_t a_row, Py_ssize_t a_column,
            const double* b, Py_ssize_t b_row, double* c, Py_ssize_t c_row, int subtract,
        ) noexcept nogil
        void (*eliminate)(
            double* row, Py_ssize_t rows, Py_ssize_t stride,
            const double* pivot, Py_ssize_t column, Py_ssize_t end, double inverse,
        ) noexcept nogil
        void (*column_bounds)(
            const double* matrix, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t stride,
            double* low, double* high,
        ) noexcept nogil
        double (*subtract_row)(
            double* row, const double* line, double factor, Py_ssize_t columns
        ) noexcept nogil
        Py_ssize_t (*best_ratio)(
            const double* line, double sign, const double* open, const double* costs,
            double slack, double least, double* rates, Py_ssize_t columns,
        ) noexcept nogil

cdef const Loops* loops

cdef enum:
    VECTOR_BYTES = 32


cdef inline Py_ssize_t padded(Py_ssize_t doubles) noexcept nogil:
    """The length of a row of doubles, rounded up to whole vectors."""
    return (doubles + 3) & ~3


cdef class Arena:
    cdef void* newest
    cdef void* take(self, Py_ssize_t size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef Py_ssize_t* indices(self, Py_ssize_t count) except NULL
    cdef void release(self) noexcept
