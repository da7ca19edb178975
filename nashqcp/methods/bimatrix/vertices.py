"""The vertices of a best-reply polytope {x ≥ 0, M x ≤ 1}, by pivoting in whole numbers."""

import math
from collections.abc import Callable
from fractions import Fraction

from nashqcp.numerics.rational import Fractions

Mix = tuple[Fraction, ...]


def vertices(matrix: Fractions, poll: Callable[[], None]) -> dict[Mix, int]:
    """Each vertex but 0, scaled to a mix, with a bit for each zero: of x, then of the slacks."""
    rows, columns = matrix.shape
    unit = math.lcm(*(entry.denominator for entry in matrix.flat))
    positive = (matrix - matrix.min()) * unit + 1
    start = [
        [1, *map(int, positive[row]), *(int(row == at) for at in range(rows))]
        for row in range(rows)
    ]
    basis = [*range(columns, columns + rows)]
    pending, seen, found = [(start, basis, 1)], {frozenset(basis)}, {}
    order = [0, *range(columns + 1, columns + rows + 1)]  # The lexicographic rule breaks ties.
    while pending:
        poll()
        tableau, basis, divisor = pending.pop()
        values = {variable: row[0] for variable, row in zip(basis, tableau, strict=True) if row[0]}
        if total := sum(values.get(at, 0) for at in range(columns)):
            mix = tuple(Fraction(values.get(at, 0), total) for at in range(columns))
            found[mix] = sum(1 << at for at in range(columns + rows) if at not in values)
        for entering in set(range(columns + rows)) - set(basis):
            tied = [at for at, row in enumerate(tableau) if row[entering + 1] > 0]
            for column in order:
                if len(tied) > 1:
                    ratios = {
                        r: Fraction(tableau[r][column], tableau[r][entering + 1]) for r in tied
                    }
                    tied = [r for r in tied if ratios[r] == min(ratios.values())]
            after = [*basis[: tied[0]], entering, *basis[tied[0] + 1 :]]
            if frozenset(after) not in seen:
                seen.add(frozenset(after))
                line = tableau[tied[0]]
                pivot = line[entering + 1]
                pivoted = [
                    line
                    if row is line
                    else [
                        (a * pivot - row[entering + 1] * b) // divisor
                        for a, b in zip(row, line, strict=True)
                    ]
                    for row in tableau
                ]
                pending.append((pivoted, after, pivot))
    return found
