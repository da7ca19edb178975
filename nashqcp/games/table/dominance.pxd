from nashqcp.games.table.payoffs cimport Selection, Table

cdef bint is_dominated(
    Table table, Py_ssize_t player, Py_ssize_t strategy, const Py_ssize_t* offsets,
    Py_ssize_t cells, bint weakly,
) noexcept nogil
cdef void drop_dominated(Table table, Selection* kept, Py_ssize_t* offsets) noexcept nogil
cdef Py_ssize_t most_offsets(Table table) noexcept nogil
