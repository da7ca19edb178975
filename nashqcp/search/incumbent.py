"""The best equilibrium so far, and the best bound on any other."""

import math

from nashqcp.game import Game
from nashqcp.goal import Goal
from nashqcp.regret import finite
from nashqcp.result import Equilibrium, Objective

# Shares of the score's size or range, whichever is less
_CLOSED_GAP, _LOOSEST_SOLVER = 1e-6, 1e-2


class Incumbent:
    def __init__(self, game: Game, goal: Goal) -> None:
        self.goal, self.score = goal, -math.inf
        self.best: Equilibrium | None = None
        self.bound, self.rounding = goal.ceiling(game), goal.rounding(game)
        self._range = max(
            sum(game.scales[i] * game.ranges[i] for i in players) for players in goal.sums
        )
        self._solver_tolerance = 0.0

    @property
    def tolerance(self) -> float:
        """The gap between score and bound that counts as closed."""
        return max(self.own_tolerance, self._solver_tolerance)

    @property
    def own_tolerance(self) -> float:
        return finite(_CLOSED_GAP * self._size + 8 * self.rounding)

    @property
    def _size(self) -> float:
        return min(self._range, max(abs(self.score), 1))

    @property
    def optimal(self) -> bool:
        return self.best is not None and self.bound - self.score <= self.tolerance

    def offer(self, equilibrium: Equilibrium) -> None:
        score = self.goal.score(equilibrium)
        if self.best is None or score > self.score + self.rounding:
            self.best, self.score = equilibrium, score

    def limit(self, bound: float, solver_tolerance: float = 0.0) -> None:
        """No equilibrium scores above `bound`: by proof, or by a solver with this tolerance."""
        # A huge penalty can make a solver's tolerance larger than any payoff that matters.
        if solver_tolerance > _LOOSEST_SOLVER * self._size:
            bound, solver_tolerance = bound + solver_tolerance, 0.0
        if bound <= self.bound + solver_tolerance:
            self.bound, self._solver_tolerance = min(bound, self.bound), solver_tolerance

    def report(self) -> Objective:
        return self.goal.report(self.best, self.bound, self.tolerance)
