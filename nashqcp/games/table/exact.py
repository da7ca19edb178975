"""Values and regrets in exact arithmetic, on the payoffs as they were given."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from nashqcp.games.interface import Support, support_of
from nashqcp.numerics.echelon import over_one
from nashqcp.numerics.rational import Fractions, to_fraction

if TYPE_CHECKING:
    from nashqcp.game import Game

ExactProfile = list[list[Fraction]]


def whole_against(game: Game, player: int, support: Support) -> tuple[Fractions, int]:
    """A row for each of a player's strategies, a column for each of the others' profiles.

    The entries are whole numbers, and the second value is their common denominator.
    """
    others = [other for other in range(len(support)) if other != player]
    table = game.numerals[player]
    for other in sorted(others, key=lambda other: len(support[other]) / game.shape[other]):
        table = table.take(support[other], other)
    numerals = table.transpose(player, *others).ravel().tolist()
    known = [*{*numerals}]
    tops, unit = over_one(n if type(n) is float else to_fraction(n) for n in known)
    entries = [*map(dict(zip(known, tops, strict=True)).__getitem__, numerals)]
    return np.array(entries, object).reshape(game.shape[player], -1), unit


def strategy_values(game: Game, profile: ExactProfile) -> ExactProfile:
    """What each strategy of each player earns against the others' mixes."""
    support, values = support_of(profile), []
    mixes = [over_one([mix[at] for at in own]) for mix, own in zip(profile, support, strict=True)]
    for player, count in enumerate(game.shape):
        table, unit = whole_against(game, player, support)
        for other in reversed(range(len(profile))):
            if other != player and len(support[other]) > 1:
                weights, bottom = mixes[other]
                table, unit = (
                    table.reshape(-1, len(weights)) @ np.array(weights, object),
                    unit * bottom,
                )
        values.append([Fraction(top, unit) for top in table.reshape(count).tolist()])
    return values


def is_equilibrium(profile: ExactProfile, values: ExactProfile) -> bool:
    return all(
        min(mix) >= 0 and sum(mix) == 1 and [own[at] for at in played] == [max(own)] * len(played)
        for mix, own, played in zip(profile, values, support_of(profile), strict=True)
    )
