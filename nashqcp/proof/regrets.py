"""Each player's exact regret at a profile, and the deviation that gains most."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from nashqcp.game import Game
from nashqcp.games.interface import support_of
from nashqcp.games.table.dominance import undominated
from nashqcp.games.table.exact import ExactProfile
from nashqcp.numerics.rational import to_fractions

_WHOLE = 1 - 1e-9  # A live range this near to the range is the range, but for rounding.


class Regret(NamedTuple):
    payoff: Fraction
    gain: Fraction
    relative_gain: Fraction
    live_gain: Fraction
    """As a share of the payoffs that can matter."""
    deviation: str | None


def exact_regrets(game: Game, profile: ExactProfile, rounded: bool = False) -> list[Regret]:
    """For a `rounded` profile, every payoff in play matters, however unlikely it is."""
    regrets = []
    stakes, table = game.assess([[*map(float, mix)] for mix in profile])[3], game.kind == "table"
    for player, values in enumerate(game.exact_values(profile)):
        payoff = sum(
            (p * value for p, value in zip(profile[player], values, strict=True)), Fraction(0)
        )
        if not (gain := max(values) - payoff):
            regrets.append(Regret(payoff, gain, gain, gain, None))
            continue
        reply, unit = values.index(max(values)), Fraction(game.scales[player])
        whole = (
            _range(game, player) if table else unit * Fraction(game.ranges[player] or gain / unit)
        )
        live = max(stakes[player], game.live_range(player))
        if rounded and table:
            live = max(live, _range_in_play(game, profile, player, reply))
        narrow = 0 < live < _WHOLE * game.ranges[player]
        scale = Fraction(live) * unit if narrow else whole
        regrets.append(
            Regret(payoff, gain, gain / whole, gain / scale, game.strategies[player][reply])
        )
    return regrets


def _range_in_play(game: Game, profile: ExactProfile, player: int, reply: int) -> float:
    pairs = zip(support_of(profile), undominated(game.table), strict=True)
    played = [[at for at in own if at in kept] or kept for own, kept in pairs]
    played[player] = [*played[player], reply]
    return float(np.ptp(game.centred[player].payoffs[np.ix_(*played)]))


def _range(game: Game, player: int) -> Fraction:
    """Rounding keeps order, so the exact extremes are among those of the doubles."""
    doubles, numerals = game.payoffs[player], game.numerals[player]
    highest: Fraction = to_fractions(numerals[doubles == doubles.max()]).max()
    lowest: Fraction = to_fractions(numerals[doubles == doubles.min()]).min()
    return highest - lowest
