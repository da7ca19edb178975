"""What `--objective` asks for, as one score to maximise: the least of some sums of payoffs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nashqcp.errors import UsageError
from nashqcp.game import Game
from nashqcp.labels import counted, excerpt
from nashqcp.regret import finite
from nashqcp.result import Equilibrium, Objective


@dataclass(frozen=True)
class Goal:
    name: str
    sums: tuple[tuple[int, ...], ...]
    """The players in each sum."""
    sign: int = 1

    @classmethod
    def of(cls, name: str, game: Game) -> Goal:
        everyone = tuple(range(len(game.shape)))
        if name == "egalitarian":
            return cls(name, tuple((player,) for player in everyone))
        if name in ("welfare", "min-welfare"):
            return cls(name, (everyone,), 1 if name == "welfare" else -1)
        return cls(name, ((_player(name.partition(":")[2], game),),))

    def score(self, equilibrium: Equilibrium) -> float:
        return self.least(equilibrium.payoffs)

    def least(self, payoffs: Sequence[float]) -> float:
        return min(finite(self.sign * sum(payoffs[i] for i in players)) for players in self.sums)

    def ceiling(self, game: Game) -> float:
        """No profile at all scores more: each sum's best pure profile, with room for rounding."""
        best = math.inf
        for players in self.sums:
            sums = self.sign * game.payoffs[list(players)] / len(players)
            top = float(sums.sum(axis=0).max()) * len(players)
            best = min(best, top + self.rounding(game))
        return finite(best)

    def rounding(self, game: Game) -> float:
        """A bound on the error of any of the sums at a pure profile, when added in doubles."""
        return max(
            sum(2**-51 * len(players) * float(abs(game.payoffs[i]).max()) for i in players)
            for players in self.sums
        )

    def report(self, best: Equilibrium | None, bound: float, tolerance: float) -> Objective:
        """The record's entry, from a bound on the score."""
        if best is None:
            return Objective(self.name, None, finite(self.sign * bound), False, tolerance)
        score = self.score(best)
        bound = finite(max(bound, score))
        value = self.sign * score + 0.0
        return Objective(
            self.name, value, self.sign * bound + 0.0, bound - score <= tolerance, tolerance
        )


def _player(name: str, game: Game) -> int:
    if name in game.players:
        return game.players.index(name)
    if name in (numbers := [str(at + 1) for at in range(len(game.players))]):
        return numbers.index(name)
    names = ", ".join(map(excerpt, game.players[:8]))
    raise UsageError(
        f"--objective names the player {excerpt(name)}, but this game has"
        f" {counted(len(game.players), 'player')}: {names}"
    )
