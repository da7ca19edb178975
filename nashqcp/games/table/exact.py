"""Values and regrets in exact arithmetic, on the payoffs as they were given."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from nashqcp.games.interface import Support, support_of
from nashqcp.numerics.rational import Fractions

if TYPE_CHECKING:
    from nashqcp.game import Game

ExactProfile = list[list[Fraction]]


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
