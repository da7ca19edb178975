"""The search of one support: exclude, shrink or split each cell, depth first.

What is left are tiny cells, for proof/ to decide. Where they do not end, as along a continuum,
the support is left open, and a coarse pass collects places to look for equilibria in it.
"""

cimport cython
from libc.math cimport pow

from nashqcp.methods.branch.cells cimport Edge

cdef double FINEST = 1e-9  # A cell this small is left to the proofs.
cdef double FINE = 1e-3  # A regular equilibrium needs few splits of cells smaller than this.
cdef Py_ssize_t MOST_FINE_SPLITS = 20000
cdef Py_ssize_t MOST_STALLED = 12  # Tiny cells that were reached by splitting, not shrinking
cdef double COARSE = 0.07
cdef Py_ssize_t MOST_COARSE_SURVIVORS = 150, MOST_COARSE_SPLITS = 4000
cdef double WORTH_SHRINKING = 0.98  # Of a simplex's edges
cdef double WORTH_RETESTING = 0.6  # Of a cell's volume
cdef Py_ssize_t MOST_RETESTS = 8  # One simplex can shrink for ever while another stays large.
cdef double CONVERGING = 0.5  # Of a cell's longest edge
cdef double WORK_BETWEEN_POLLS = 2e7  # Multiplications: some 10 ms.


@cython.final
cdef class Subdivision:
    def __init__(self, Table table, poll):
        self.cells = Cells(table)
        self.excluder = Excluder(self.cells)
        self.poll, self.survivors = poll, []

    cdef int spend(self, double work) except -1 nogil:
        self.work += work
        if self.work > WORK_BETWEEN_POLLS:
            self.work = 0
            with gil:
                self.poll()
        return 0

    cdef int search(
        self, const Selection* support, const Selection* kept, Py_ssize_t probe_budget
    ) except -1 nogil:
        """Add to self.survivors, set self.is_open, and say whether anything is left.

        With a budget of splits, this is a probe, which stops at the first survivor.
        """
        if self.any_survivor:  # The last search may have been ended by an exception.
            with gil:
                self.survivors = []
        self.any_survivor = self.excluder.prepared = False
        self.is_open = not self.cells.lay_out(support, kept, &self.goal)
        if self.is_open:
            return True
        self.cells.load(kept, &self.goal)
        if self.excluder.excludes(self.cells.stack[0]):
            return self.spend(self.cells.length + 500)
        if not self.cells.mixers or self.is_indifferent():
            self.is_open = self.cells.mixers > 0
            return self.keep(0)
        # With dependent equations no equilibrium here is regular, so there is less to look for.
        cdef bint dependent = self.excluder.dependent
        if probe_budget:
            self.is_open = not self.explore(FINEST, 0, probe_budget, False)
        elif not self.explore(FINEST, 0 if dependent else MOST_STALLED, MOST_FINE_SPLITS, True):
            self.is_open = True
            self.cells.load(kept, &self.goal)
            self.excluder.excludes(self.cells.stack[0])
            self.explore(
                COARSE, 2 if dependent else MOST_COARSE_SURVIVORS, MOST_COARSE_SPLITS, False
            )
        return self.is_open or self.any_survivor

    cdef int explore(
        self, double finest, Py_ssize_t most_stalled, Py_ssize_t budget, bint fine_only
    ) except -1 nogil:
        """Search from the first cell, which has passed the tests. False if it was cut short."""
        cdef Py_ssize_t depth = 0, retests = 0
        cdef double before, volume
        cdef Edge edge
        while True:
            before = self.cells.longest_edge(self.cells.stack[depth]).length
            volume = self.shrink(depth)
            edge = self.cells.longest_edge(self.cells.stack[depth])
            if edge.length < FINEST or (edge.length < finest and edge.length > CONVERGING * before):
                self.keep(depth)
                depth -= 1
                most_stalled -= edge.length > CONVERGING * before or not most_stalled
            elif volume > WORTH_RETESTING or retests >= MOST_RETESTS:
                if not self.cells.reserve(depth + 1):
                    self.keep(depth)
                    return False
                self.cells.split(depth, edge)
                depth, retests = depth + 1, 0
                budget -= edge.length < FINE or not fine_only
            else:
                retests = retests + 1 if edge.length > CONVERGING * before else 0
            if most_stalled < 0 or budget < 0:
                if depth >= 0 and budget < 0:
                    self.keep(depth)
                return False
            while depth >= 0:
                self.spend(self.cells.length * (self.cells.equations + 4) + 2000)
                if not self.excluder.excludes(self.cells.stack[depth]):
                    break
                depth -= 1
            else:
                return True

    cdef double shrink(self, Py_ssize_t depth) noexcept nogil:
        """Apply the bounds that the tests found; return the share of the volume that is left."""
        cdef const double* least = self.excluder.least
        cdef Py_ssize_t mixer, corner
        cdef double share, volume = 1
        for mixer in range(self.cells.mixers):
            share = 1
            for corner in range(self.cells.size[mixer]):
                share -= least[corner]
            if share < WORTH_SHRINKING:
                self.cells.shrink(depth, mixer, least)
                volume *= pow(share, self.cells.size[mixer] - 1)
            least += self.cells.size[mixer]
        return volume

    cdef bint is_indifferent(self) noexcept nogil:
        """Whether the first cell's centre is an equilibrium because every equation is 0 = 0."""
        cdef Py_ssize_t column
        for column in range(self.cells.equations):
            if self.cells.magnitude[column]:
                return False
        for column in range(self.cells.first_condition, self.cells.width):
            if self.excluder.mean[column] < 0:
                return False
        return True

    cdef int keep(self, Py_ssize_t depth) except -1 nogil:
        self.any_survivor = True
        with gil:
            self.survivors.append(self.cells.centre_and_radius(self.cells.stack[depth]))
        return True
