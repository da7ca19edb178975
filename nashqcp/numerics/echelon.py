"""Linear equations in exact fractions."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

Row = Sequence[Fraction | int]
_MOST_ENTRIES_IN_PYTHON = 400  # Beyond this, FLINT repays its import.


def independent(rows: Sequence[Row]) -> list[int]:
    """The positions of the rows that do not depend on earlier ones."""
    return [*reduced(list(zip(*map(whole, rows), strict=True)))[0]] if rows else []


def solution(rows: Sequence[Row], free: Sequence[Fraction]) -> list[Fraction]:
    """Of independent rows that end in their right-hand sides; spare unknowns keep `free`."""
    pivots, divisor = reduced([*map(whole, rows)])
    spare = [(at, value) for at, value in enumerate(free) if at not in pivots and value]
    solved = list(free)
    for at, row in pivots.items():
        solved[at] = Fraction(row[-1] - sum(row[k] * value for k, value in spare), divisor)
    return solved


def over_one(row: Iterable[Fraction | float]) -> tuple[list[int], int]:
    """The numerators over a common denominator, and that."""
    ratios = [entry.as_integer_ratio() for entry in row]
    unit = math.lcm(*{bottom for _, bottom in ratios})
    return [top * (unit // bottom) for top, bottom in ratios], unit


def whole(row: Iterable[Fraction | int]) -> list[int]:
    return over_one(row)[0]


def reduced(rows: Sequence[Sequence[int]]) -> tuple[dict[int, list[int]], int]:
    """The reduced row echelon form, by each row's pivot column, and its common denominator."""
    if rows and len(rows) * len(rows[0]) > _MOST_ENTRIES_IN_PYTHON:
        from flint import fmpz_mat

        matrix, denominator, rank = fmpz_mat([*map(list, rows)]).rref()
        lines = [[*map(int, line)] for line in matrix.tolist()[:rank]]
        return {line.index(next(filter(None, line))): line for line in lines}, int(denominator)
    done: dict[int, list[int]] = {}
    rest, divisor = [*map(list, rows)], 1
    for column in range(len(rest[0]) if rest else 0):
        if line := next((row for row in rest if row[column]), None):
            rest = [row for row in rest if row is not line]
            for row in (*rest, *done.values()):
                pivot, factor = line[column], row[column]
                row[:] = [
                    (a * pivot - factor * b) // divisor for a, b in zip(row, line, strict=True)
                ]
            done[column], divisor = line, line[column]
    return done, divisor
