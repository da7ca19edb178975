"""The equilibrium of greatest entropy in a constant-sum game, which is Nash averaging.

Each player's optimal mixes are a polytope, {x: Mᵀ x ≥ v}, on which Newton's method climbs the
entropy. For any λ ≥ 0, no such mix has more entropy than log Σ_i exp(Σ_j λ_j (M_ij − v)).
"""

import math
from collections.abc import Callable

import numpy as np

from nashqcp.game import Game
from nashqcp.games.table.polish import polish
from nashqcp.methods.bimatrix.interior_point import Floats, solve, unit_range
from nashqcp.numerics import blas
from nashqcp.proof.certify import certify
from nashqcp.result import Objective
from nashqcp.solving.attempt import Attempt, GaveUp
from nashqcp.solving.regret import as_profile

_TOLERANCE = 1e-6
_RANK, _TIGHT, _LAST_MU = 1e-10, 1e-6, 1e-14
_ROUNDED_RATES = 0.03  # Of the range, as far as a table of win rates may be from a constant sum
_MOST_EXACT_PAYOFFS = 5_000_000


def most_entropy(attempt: Attempt) -> None:
    game, result = attempt.game, attempt.result
    with np.errstate(over="ignore"):
        near = np.ptp(game.payoffs.sum(axis=0)) <= _ROUNDED_RATES * np.ptp(game.payoffs[0])
    if not (game.is_constant_sum or (game.is_one_matrix and near)):
        raise GaveUp("--objective entropy is for constant-sum games, and this is none")
    result.objective = Objective(
        "entropy", None, _above(math.log(math.prod(game.shape))), False, _TOLERANCE
    )
    matrix = unit_range(
        game.working[0] if game.is_constant_sum else game.payoffs[0] - game.payoffs[1]
    )
    with blas.limited(attempt.threads):
        x, y = solve(matrix, attempt.poll)
        sides = (matrix, x, y), (3 - matrix.T, y, x)
        mixes = [_climb(*side, attempt.poll) for side in sides]
        bound = sum(
            _bound(own, mix, other) for (own, _, other), mix in zip(sides, mixes, strict=True)
        )
    guess = as_profile([mix.tolist() for mix in mixes])
    profile = guess and polish(game.table, guess, 8, attempt.poll)
    if not (guess and (found := attempt.judge(profile or guess))):
        raise GaveUp("the mixes of greatest entropy are not within the tolerance")
    result.equilibria = [found]
    result.equilibria = [found := certify(attempt, found)]
    value = -sum(p * math.log(p) for mix in found.probabilities for p in mix if p) + 0.0
    if _sums_are_equal(game):
        result.objective.bound = max(min(bound, result.objective.bound), value)
    else:
        attempt.note("the payoffs' sum is constant only to their digits, so no bound is proved")
    # Moving a probability by the radius changes its entropy by no more than this.
    moved = sum(game.shape) * -(radius := max(found.radius or 0, 1e-300)) * math.log(radius)
    result.objective.value = value
    result.objective.optimal = (
        bool(found.certified) and result.objective.bound - value + moved <= _TOLERANCE
    )


def _climb(matrix: Floats, x: Floats, y: Floats, poll: Callable[[], None]) -> Floats:
    """The other's support gives equations, and the rest of their strategies a barrier."""
    own, tight = np.flatnonzero(x), y > 0
    leads = matrix[own] - x @ matrix @ y
    _, sizes, axes = np.linalg.svd(np.vstack([np.ones(len(own)), leads[:, tight].T]))
    free, walls = axes[np.count_nonzero(sizes > _RANK) :].T, leads[:, ~tight]
    mix, mu, slopes = x[own], 1.0, walls.T @ free
    for _ in range(500 if free.size and (mix @ walls > 0).all() and mix.min() > 0 else 0):
        poll()
        room = mix @ walls
        gradient = slopes.T @ (mu / room) - free.T @ np.log(mix)
        curvature = (free.T / mix) @ free + (slopes.T * (mu / room**2)) @ slopes
        step = np.linalg.lstsq(curvature, gradient, 1e-15)[0]
        steepest = max(-(free @ step / mix).min(), -(slopes @ step / room).min(initial=0))
        moved = mix + free @ step * (0.9 / max(steepest, 0.9))
        if not (moved @ walls > 0).all() or (mu <= _LAST_MU and abs(moved - mix).max() < 1e-15):
            break
        mix, mu = moved, max(mu / 10, _LAST_MU) if steepest < 0.3 else mu
    best = np.zeros(len(x))
    best[own] = mix
    return best


def _bound(matrix: Floats, x: Floats, y: Floats) -> float:
    """Multipliers that explain log x, plus so much of y that unplayed strategies drop out."""
    # Each entry, at most 2, was rounded a few times, and so is each term of a sum.
    error = 2**-49 * (max(matrix.shape) + 8)
    earned = x @ matrix / x.sum()
    leads, own = matrix - (earned.min() - error), x > 0
    active = (y > 0) | (earned - earned.min() < _TIGHT)
    multipliers, best = np.zeros(len(y)), math.inf
    for _ in range(len(y)):
        terms = np.column_stack([np.ones(own.sum()), leads[np.ix_(own, active)]])
        multipliers[:], multipliers[active] = (
            0,
            np.linalg.lstsq(terms, np.log(x[own]), _RANK)[0][1:],
        )
        wrong = np.where(y > 0, 0, multipliers)
        if wrong.min() >= 0:
            break
        active[wrong.argmin()] = False
    for share in 2.0 ** np.arange(40):
        weights = np.maximum(multipliers + share * y, 0)
        exponents = leads @ weights + error * weights.sum()
        best = min(best, float(np.logaddexp.reduce(exponents)))
    return _above(best)


def _above(entropy: float) -> float:
    return entropy + 1e-11 * (1 + abs(entropy))


def _sums_are_equal(game: Game) -> bool:
    return (
        game.payoffs.size <= _MOST_EXACT_PAYOFFS
        and len({*(game.exact(0) + game.exact(1)).flat}) == 1
    )
