"""Values and regrets in exact arithmetic, on the payoffs as they were given."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from nashqcp.game import Game, Support
from nashqcp.rational import Fractions

ExactProfile = list[list[Fraction]]


def support_of(profile: Sequence[Sequence[float | Fraction]]) -> Support:
    return tuple(tuple(at for at, probability in enumerate(mix) if probability) for mix in profile)


def against(game: Game, player: int, support: Support) -> Fractions:
    """A row for each of a player's strategies, a column for each of the others' profiles."""
    selection = [*support[:player], range(game.shape[player]), *support[player + 1 :]]
    return np.moveaxis(game.exact(player, selection), player, 0).reshape(game.shape[player], -1)


def strategy_values(game: Game, profile: ExactProfile) -> ExactProfile:
    """What each strategy of each player earns against the others' mixes."""
    support, values = support_of(profile), []
    for player, count in enumerate(game.shape):
        table = against(game, player, support)
        for other in reversed(range(len(profile))):
            if other != player and len(support[other]) > 1:
                weights = np.array([profile[other][at] for at in support[other]], dtype=object)
                table = table.reshape(-1, len(weights)) @ weights
        values.append(table.reshape(count).tolist())
    return values


def is_equilibrium(profile: ExactProfile, values: ExactProfile) -> bool:
    return all(
        min(mix) >= 0 and sum(mix) == 1 and {own[at] for at in played} == {max(own)}
        for mix, own, played in zip(profile, values, support_of(profile), strict=True)
    )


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
