"""Payoffs mapped to [0, 1], with the way back to the file's units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nashqcp.game import Game
from nashqcp.goal import Goal


class Normalized(NamedTuple):
    """Player i's payoff in the file is `offsets[i] + scales[i] * payoffs[i]`."""

    payoffs: NDArray[np.float64]
    offsets: list[float]
    scales: list[float]


class Target(NamedTuple):
    """A goal's score is `base + unit * min(constant + weights · u)`, over these rows."""

    rows: list[tuple[float, list[float]]]
    base: float
    unit: float


def normalize(game: Game, how: str, kept: Sequence[Sequence[int]]) -> Normalized:
    """The game of the kept strategies, mapped for each `player` apart or as in the `paper`."""
    players = range(len(game.shape))
    if how == "paper":
        # Halves, because the range of doubles can itself overflow.
        halves = game.payoffs[np.ix_(players, *kept)] / 2
        low = min(float(halves.min()), 0.0)
        span = float(halves.max()) - low or 1.0
        return Normalized((halves - low) / span, [2 * low] * len(kept), [2 * span] * len(kept))
    payoffs = game.working[np.ix_(players, *kept)]
    offsets, scales = [], []
    for player in players:
        low, span = float(payoffs[player].min()), float(np.ptp(payoffs[player]))
        payoffs[player] = (payoffs[player] - low) / (span or 1)
        offsets.append(game.offsets[player] + game.scales[player] * low)
        scales.append(game.scales[player] * span)
    return Normalized(payoffs, offsets, scales)


def target(goal: Goal, normalized: Normalized) -> Target:
    """The goal in normalised payoffs, scaled so that its score spans [0, 1]."""
    _, offsets, scales = normalized
    tops = [offset + scale for offset, scale in zip(offsets, scales, strict=True)]
    base, top = sorted((goal.least(offsets), goal.least(tops)))
    unit = top - base or max(scales) or 1.0
    rows = [
        (
            (goal.sign * sum(offsets[player] for player in players) - base) / unit,
            [goal.sign * scale / unit * (at in players) for at, scale in enumerate(scales)],
        )
        for players in goal.sums
    ]
    return Target(rows, base, unit)
