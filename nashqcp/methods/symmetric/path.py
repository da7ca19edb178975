"""The central path of a game by counts, with Newton's method to finish it."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nashqcp.games.interface import Profile
from nashqcp.games.symmetric.counts import log_multinomials, spreads
from nashqcp.games.symmetric.game import SymmetricGame, averaged
from nashqcp.methods.path import search
from nashqcp.methods.path.array_equations import ArrayEquations, positive_parts
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt

Floats = NDArray[np.float64]
_NEGLIGIBLE, _MANY_WAYS = -50, 3000  # A chance below e^this is left out, if there are so many.
_NEWTON_STEPS, _ROUNDING, _TINY = 40, 1e-13, 1e-200


def find(attempt: Attempt) -> Equilibrium | None:
    return search.find(attempt, partial(SymmetricEquations, attempt.subject))


def samples(attempt: Attempt, effort: int) -> Iterator[Equilibrium]:
    return search.samples(attempt, effort, partial(SymmetricEquations, attempt.subject))


class SymmetricEquations(ArrayEquations):
    """Each role's first row sums its mix; the others compare a strategy with the first."""

    def __init__(self, game: SymmetricGame, poll: Callable[[], None]) -> None:
        count = sum(game.shape)
        super().__init__(count + 1, 1e5 + 10 * sum(own.size for own in game.payoffs))
        self._game, self._poll = game, poll
        self._role = np.repeat(np.arange(len(game.shape)), game.shape)
        self._starts = np.cumsum([0, *game.shape])
        self._parts = [slice(*self._starts[at : at + 2]) for at in range(len(game.shape))]
        self._scales = [1 / (-float(own.mean()) or 1) for own, _ in game.incentives]
        self._sums = np.zeros((count, count))
        self._sums[self._starts[self._role], np.arange(count)] = 1
        self._leads = np.eye(count) - self._sums.T
        self._is_sum = self._sums.any(axis=1)
        self._p = self._r = self._weights = np.ones(count)

    def choose(self, rng: np.random.Generator, spread: float) -> None:
        self._weights = self._normalised(np.exp(spread * rng.random(len(self._role))))

    def first_point(self, mu: float) -> Floats:
        return self._weights - mu

    def newton(self, point: Floats, direction: Floats) -> tuple[Floats, float] | None:
        if not abs(point[-1]) < 300:
            return None
        p, r, by_w, by_t = positive_parts(point[:-1], math.exp(-point[-1]) * self._weights)
        self._p, self._r, self.sizes = p, r, p + r
        values, slopes = self.values(p)
        by_p = self._leads @ slopes + self._sums
        system, sides = np.empty((len(point), len(point))), np.zeros((len(point), 2))
        system[:-1, :-1] = by_p * by_w - self._leads * (r / self.sizes)
        system[:-1, -1], system[-1] = (by_p + self._leads) @ by_t, direction
        sides[:-1, 0], sides[-1, 1] = self._is_sum - self._leads @ (values + r) - self._sums @ p, 1
        try:
            with np.errstate(all="ignore"):
                return np.asarray(np.linalg.solve(system, sides), float), np.linalg.slogdet(system)[
                    0
                ]
        except np.linalg.LinAlgError:
            return None

    def position(self) -> Profile:
        return self._split(self._normalised(self._p))

    def polished(self, mends: int) -> Profile | None:
        likeliest = np.maximum.reduceat(self._p, self._starts[:-1])[self._role]
        # With many players, a probability far below its regret can still matter.
        played = (self._p * max(self._game.counts) > self._r) | (self._p == likeliest)
        return self.polish(self._p * played, mends, patient=mends > 1)

    def polish(self, guess: Floats, mends: int, patient: bool = True) -> Profile | None:
        """An equilibrium near a flat profile, whose zeros mark the support."""
        p = guess
        for _ in range(mends + 1):
            if (root := self.root(self._normalised(p), patient)) is None:
                return None
            if root.min() < 0:
                p = np.maximum(root, 0)
                continue
            profile = self._split(p := self._normalised(root * (root > 1e-15)))
            _, _, gains, stakes = self._game.assess(profile)
            wrong = [
                at
                for at, gain in enumerate(gains)
                if gain
                > _ROUNDING
                * (stakes[at] + 1e-3 / self._scales[at])
                * (1 + sum(self._game.counts) / 10)
            ]
            if not wrong:
                return profile
            values = self.values(p)[0]
            for part in (self._parts[role] for role in wrong):
                best = part.start + values[part].argmax()
                p[best] = p[best] or 1e-6
        return None

    def root(self, p: Floats, patient: bool = True) -> Floats | None:
        """Of the support's equations. It ends early at a probability that is clearly negative."""
        played, p, previous = np.flatnonzero(p), p.copy(), math.inf
        first = np.array([part.start + p[part].argmax() for part in self._parts])[self._role]
        is_sum, same = (
            (first == np.arange(len(p)))[played],
            self._role[played, None] == self._role[played],
        )
        for step in range(_NEWTON_STEPS):
            self._poll()
            values, slopes = self.values(p)
            rows = (slopes - slopes[first])[np.ix_(played, played)]
            sizes = abs(rows).max(axis=1) + 1e-9
            system = np.where(is_sum[:, None], same, rows / sizes[:, None])
            side = np.where(is_sum, 1 - same @ p[played], (values[first] - values)[played] / sizes)
            if not np.isfinite(system).all():
                return None
            change = np.linalg.lstsq(system, side, 1e-12)[0]
            p[played] += change
            length = abs(change).max()
            if p.min() < -1e-15 or length < 1e-13 or (previous <= length < 1e-9):
                return (
                    p
                    if length < 1 and p.min() < -1e-15
                    else np.maximum(p, 0)
                    if length < 1
                    else None
                )
            if not patient and step > 1 and length > 0.7 * previous:
                return None
            p[played], previous = np.maximum(p[played], _TINY), length
        return p

    def values(self, p: Floats) -> tuple[Floats, Floats]:
        """Every strategy's scaled value at the mixes p / Σ p, and its slopes in p."""
        game, mixes = self._game, np.maximum(self._normalised(p), _TINY)
        values, slopes = np.empty(len(p)), np.empty((len(p), len(p)))
        for role, own in enumerate(self._parts):
            table, found = game.incentives[role][0], []
            for axis, (count, part) in enumerate(zip(game.others(role), self._parts, strict=True)):
                weights, counts, kept = _chances(count, mixes[part])
                table = table if kept is None else table.take(kept, axis)
                found.append((weights, counts))
            for axis, (part, (weights, counts)) in enumerate(zip(self._parts, found, strict=True)):
                rest = [own for at, (own, _) in enumerate(found) if at != axis]
                line = averaged(np.moveaxis(table, axis, -2), rest) if rest else table
                values[own] = mean = weights @ line
                moments = (counts * weights) @ line - np.outer(counts @ weights, mean)
                slopes[own, part] = moments.T / np.maximum(p[part], _TINY)
            values[own] *= self._scales[role]
            slopes[own] *= self._scales[role]
        return values, slopes

    def _normalised(self, p: Floats) -> Floats:
        scaled: Floats = p / np.maximum(np.add.reduceat(p, self._starts[:-1]), _TINY)[self._role]
        return scaled

    def _split(self, p: Floats) -> Profile:
        return [p[part].tolist() for part in self._parts]


def _chances(players: int, mix: Floats) -> tuple[Floats, NDArray[Any], NDArray[np.intp] | None]:
    """Those that are not negligible, their counts, and their positions unless that is all."""
    counts, logs, kept = spreads(players, len(mix)), log_multinomials(players, len(mix)), None
    if len(logs) < _MANY_WAYS:
        logs = logs + np.log(mix) @ counts
    else:
        logs = logs.copy()
        for row, log in zip(counts, np.log(mix), strict=True):
            logs += row * log
        if np.count_nonzero(matters := logs > _NEGLIGIBLE) < len(logs) / 2:
            kept = np.flatnonzero(matters)
            logs, counts = logs[kept], counts.take(kept, 1)
    weights = np.exp(logs, out=logs)
    weights /= weights.sum()
    return weights, counts, kept
