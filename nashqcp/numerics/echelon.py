"""Linear equations in exact fractions."""

from fractions import Fraction


class Echelon:
    """Linear equations in reduced row echelon form; a row's last entry is its right-hand side."""

    def __init__(self) -> None:
        self.rows: dict[int, list[Fraction]] = {}

    def add(self, row: list[Fraction]) -> bool:
        """False, and nothing changes, if the left-hand side depends on the earlier ones."""
        for column, earlier in self.rows.items():
            row = _eliminate(row, earlier, column)
        pivot = next((at for at, entry in enumerate(row[:-1]) if entry), None)
        if pivot is None:
            return False
        row = [entry / row[pivot] for entry in row]
        self.rows = {at: _eliminate(earlier, row, pivot) for at, earlier in self.rows.items()}
        self.rows[pivot] = row
        return True

    def solution(self, free: list[Fraction]) -> list[Fraction]:
        """The solution whose undetermined unknowns have the given values."""
        known = [Fraction(0) if at in self.rows else value for at, value in enumerate(free)]
        solved = list(known)
        for pivot, row in self.rows.items():
            solved[pivot] = row[-1] - sum(a * x for a, x in zip(row, known, strict=False) if x)
        return solved


def _eliminate(row: list[Fraction], by: list[Fraction], column: int) -> list[Fraction]:
    factor = row[column]
    return [a - factor * b if b else a for a, b in zip(row, by, strict=True)] if factor else row
