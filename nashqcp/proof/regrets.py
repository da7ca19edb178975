"""Each player's exact regret at a profile, and the deviation that gains most."""

from fractions import Fraction
from typing import NamedTuple

from nashqcp.game import Game
from nashqcp.proof.exact import ExactProfile, strategy_values
from nashqcp.rational import to_fractions


class Regret(NamedTuple):
    payoff: Fraction
    gain: Fraction
    relative_gain: Fraction
    deviation: int | None


def exact_regrets(game: Game, profile: ExactProfile) -> list[Regret]:
    regrets = []
    for player, values in enumerate(strategy_values(game, profile)):
        payoff = sum(
            (p * value for p, value in zip(profile[player], values, strict=True)), Fraction(0)
        )
        if gain := max(values) - payoff:
            regrets.append(
                Regret(payoff, gain, gain / _range(game, player), values.index(max(values)))
            )
        else:
            regrets.append(Regret(payoff, gain, gain, None))
    return regrets


def _range(game: Game, player: int) -> Fraction:
    """Rounding keeps order, so the exact extremes are among those of the doubles."""
    doubles, numerals = game.payoffs[player], game.numerals[player]
    highest: Fraction = to_fractions(numerals[doubles == doubles.max()]).max()
    lowest: Fraction = to_fractions(numerals[doubles == doubles.min()]).min()
    return highest - lowest
