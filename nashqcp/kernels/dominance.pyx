"""What comparisons alone decide: pure equilibria and dominated strategies.

Rounding to doubles keeps order, so a strict comparison here holds for the exact payoffs too.
"""

from nashqcp.kernels.vector cimport Arena


def first_pure_equilibrium(Table table not None):
    """The first pure equilibrium, as a mixed profile, or None."""
    cdef Py_ssize_t last = table.players - 1, count = table.count[last], line, strategy, cell
    cdef const double* payoff
    cdef double best
    for line in range(table.profiles // count):
        payoff = table.data + last * table.profiles + line * count
        best = payoff[0]
        for strategy in range(1, count):
            best = max(best, payoff[strategy])
        for strategy in range(count):
            cell = line * count + strategy
            if payoff[strategy] == best and others_are_content(table, cell):
                return pure_profile(table, cell)
    return None


cdef bint others_are_content(Table table, Py_ssize_t cell) noexcept nogil:
    """Whether no player before the last gains by leaving this profile."""
    cdef Py_ssize_t player, strategy, stride, own
    cdef const double* payoff
    for player in range(table.players - 2, -1, -1):
        stride = table.stride[player]
        own = cell // stride % table.count[player]
        payoff = table.data + player * table.profiles + cell
        for strategy in range(table.count[player]):
            if payoff[(strategy - own) * stride] > payoff[0]:
                return False
    return True


cdef list pure_profile(Table table, Py_ssize_t cell):
    cdef Py_ssize_t player
    profile = []
    for player in range(table.players):
        mix = [0.0] * table.count[player]
        mix[cell // table.stride[player] % table.count[player]] = 1.0
        profile.append(mix)
    return profile


def undominated(Table table not None):
    """Each player's strategies that survive iterated strict dominance."""
    cdef Arena arena = Arena()
    cdef Selection kept
    cdef Py_ssize_t player, index
    table.select_all(&kept, arena)
    drop_dominated(table, &kept, arena.indices(most_offsets(table)))
    return [
        [kept.strategy[table.start[player] + index] for index in range(kept.count[player])]
        for player in range(table.players)
    ]


cdef Py_ssize_t most_offsets(Table table) noexcept nogil:
    """Room for the opponents' profiles of any player."""
    cdef Py_ssize_t player, most = 1
    for player in range(table.players):
        most = max(most, table.profiles // table.count[player])
    return most


cdef void drop_dominated(Table table, Selection* kept, Py_ssize_t* offsets) noexcept nogil:
    """Iterated strict dominance. It removes no strategy that an equilibrium uses."""
    cdef Py_ssize_t player = 0, unchanged = 0, index, left, cells
    cdef Py_ssize_t* own
    while unchanged < table.players:
        cells = table.offsets_against(kept, player, offsets)
        own, left = kept.strategy + table.start[player], 0
        for index in range(kept.count[player]):
            if not is_dominated(table, player, own[index], offsets, cells, False):
                own[left] = own[index]
                left += 1
        unchanged = unchanged + 1 if left == kept.count[player] else 1
        kept.count[player] = left
        player = (player + 1) % table.players


cdef bint is_dominated(
    Table table, Py_ssize_t player, Py_ssize_t strategy, const Py_ssize_t* offsets,
    Py_ssize_t cells, bint weakly,
) noexcept nogil:
    """Whether a rival earns more against every listed profile.

    With `weakly`: no less against each, and more against one.
    """
    cdef const double* payoff = table.data + player * table.profiles
    cdef const double* own = payoff + strategy * table.stride[player]
    cdef const double* rival
    cdef Py_ssize_t other, cell
    cdef bint better
    for other in range(table.count[player]):
        if other == strategy:
            continue
        rival, better = payoff + other * table.stride[player], False
        for cell in range(cells):
            if rival[offsets[cell]] > own[offsets[cell]]:
                better = True
            elif not weakly or rival[offsets[cell]] < own[offsets[cell]]:
                break
        else:
            if better:
                return True
    return False
