"""Dense linear systems, by blocked Gaussian elimination with partial pivoting."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from nashqcp.numerics.vector cimport loops, padded

cdef enum:
    UNBLOCKED_SIZE = 40  # Up to here the whole system is one panel.
    NARROW_PANEL = 8
    WIDE_PANEL = 32  # Keeps the update of a matrix beyond the cache from waiting on memory.
    WIDE_PANEL_SIZE = 160
    STRIP = 96  # Columns updated together, so that their pivot rows stay in the first cache.


cdef struct Update:
    System* system
    Py_ssize_t first, last


cdef bint factor(System* system, ThreadPool pool) noexcept nogil:
    """Make the system upper triangular, in place. False if it is singular or not finite."""
    cdef Py_ssize_t size = system.size, end = padded(size + system.sides), strip, strips
    cdef Py_ssize_t panel = WIDE_PANEL if size >= WIDE_PANEL_SIZE else NARROW_PANEL
    cdef Update update
    update.system, update.first = system, 0
    system.smallest_pivot, system.determinant_sign = INFINITY, 1
    while size - update.first > UNBLOCKED_SIZE:
        update.last = update.first + panel
        if not factor_panel(system, update.first, update.last, update.last):
            return False
        strips = (end - update.last + STRIP - 1) // STRIP
        if panel == WIDE_PANEL:
            pool.run(update_strip, &update, strips)
        else:
            for strip in range(strips):
                update_strip(&update, strip)
        update.first = update.last
    return factor_panel(system, update.first, size, end)


cdef bint factor_panel(
    System* system, Py_ssize_t first, Py_ssize_t last, Py_ssize_t end
) noexcept nogil:
    """Eliminate columns first..last, updating the columns before `end` only."""
    cdef Py_ssize_t size = system.size, stride = system.stride, column, row, best
    cdef size_t row_bytes = (size + system.sides - first) * sizeof(double)
    cdef double* rows = system.rows
    cdef double* scratch = rows + size * stride
    cdef double largest, entry, pivot
    for column in range(first, last):
        best, largest = column, 0
        for row in range(column, size):
            entry = fabs(rows[row * stride + column])
            best = row if entry > largest else best
            largest = entry if entry > largest else largest
        if not 0 < largest < INFINITY:
            return False
        memcpy(scratch + first, rows + best * stride + first, row_bytes)
        if best != column:
            memcpy(rows + best * stride + first, rows + column * stride + first, row_bytes)
            memcpy(rows + column * stride + first, scratch + first, row_bytes)
        pivot = scratch[column]
        if (pivot < 0) != (best != column):
            system.determinant_sign = -system.determinant_sign
        system.smallest_pivot = min(system.smallest_pivot, largest)
        for row in range(column & ~3, column + 1):
            scratch[row] = 0
        loops.eliminate(
            rows + (column + 1) * stride, size - column - 1, stride, scratch, column, end, 1 / pivot
        )
    return True


cdef void update_strip(void* context, Py_ssize_t strip) noexcept nogil:
    """Apply a factored panel to a strip of the columns on its right."""
    cdef Update* update = <Update*>context
    cdef System* system = update.system
    cdef Py_ssize_t first = update.first, last = update.last, stride = system.stride, row
    cdef Py_ssize_t start = last + strip * STRIP
    cdef Py_ssize_t width = min(STRIP, padded(system.size + system.sides) - start)
    cdef double* multipliers = system.rows + first
    cdef double* columns = system.rows + start
    for row in range(first + 1, last):
        loops.multiply(
            1, row - first, width, multipliers + row * stride, stride, 1,
            columns + first * stride, stride, columns + row * stride, stride, True,
        )
    loops.multiply(
        system.size - last, last - first, width, multipliers + last * stride, stride, 1,
        columns + first * stride, stride, columns + last * stride, stride, True,
    )


cdef void back_substitute(const System* system, Py_ssize_t side, double* x) noexcept nogil:
    """The solution for one right-hand side of a factored system."""
    cdef Py_ssize_t size = system.size, row, column
    cdef const double* entries
    cdef double even, odd
    for row in range(size - 1, -1, -1):
        entries = system.rows + row * system.stride
        # From the right, in two sums: the newest unknown is then needed last.
        even, odd, column = entries[size + side], 0, size - 1
        while column > row + 1:
            odd -= entries[column] * x[column]
            even -= entries[column - 1] * x[column - 1]
            column -= 2
        if column > row:
            odd -= entries[column] * x[column]
        x[row] = (even + odd) * (1 / entries[row])
