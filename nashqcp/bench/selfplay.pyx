"""The benchmark's two self-play baselines, compiled so that their times mean something."""

from nashqcp.games.table.contraction cimport Contraction
from nashqcp.numerics.thread_pool cimport SERIAL
from nashqcp.games.table.payoffs cimport Table, largest_at
from nashqcp.numerics.vector cimport Arena


def fictitious_play(Table table not None, Py_ssize_t iterations):
    """From uniform play, all reply best to the others' average so far. Returns that average."""
    cdef Contraction payoffs = Contraction.of(table.array)
    cdef Arena arena = Arena()
    cdef double* average = uniform(table, arena)
    cdef Py_ssize_t turn, player, start, best, index
    for turn in range(2, iterations + 1):
        payoffs.evaluate(average, SERIAL)
        for player in range(table.players):
            start = table.start[player]
            best = start + largest_at(payoffs.values + start, table.count[player])
            for index in range(start, start + table.count[player]):
                average[index] += ((index == best) - average[index]) / turn
    return table.split(average)


def regret_matching(Table table not None, Py_ssize_t iterations):
    """All play in proportion to their positive regrets so far. Returns the average play."""
    cdef Contraction payoffs = Contraction.of(table.array)
    cdef Arena arena = Arena()
    cdef double* play = uniform(table, arena)
    cdef double* average = uniform(table, arena)
    cdef double* regret = arena.doubles(table.strategies)
    cdef Py_ssize_t turn, player, start, end, index
    cdef double earned, total
    for turn in range(2, iterations + 1):
        payoffs.evaluate(play, SERIAL)
        for player in range(table.players):
            start, end = table.start[player], table.start[player] + table.count[player]
            earned = total = 0
            for index in range(start, end):
                earned += play[index] * payoffs.values[index]
            for index in range(start, end):
                regret[index] += payoffs.values[index] - earned
                total += max(regret[index], 0)
            for index in range(start, end):
                play[index] = max(regret[index], 0) / total if total > 0 else 1.0 / (end - start)
                average[index] += (play[index] - average[index]) / turn
    return table.split(average)


cdef double* uniform(Table table, Arena arena) except NULL:
    return table.flatten([[1 / size] * size for size in (<object>table.array).shape[1:]], arena)
