"""The verdict on a profile that comes from elsewhere, in exact arithmetic."""

from __future__ import annotations

import sys
from dataclasses import asdict, dataclass
from fractions import Fraction
from operator import mul
from typing import Any

from nashqcp.errors import InputError
from nashqcp.numerics.rational import float_above, fraction_text
from nashqcp.output.given import Given
from nashqcp.proof import regrets as tables
from nashqcp.solving.options import Options
from nashqcp.views.columns import align

_LARGEST = Fraction(sys.float_info.max)


@dataclass(frozen=True)
class Verification:
    """What `verify` returns, with the fields of the command's record.

    Attributes:
        passed: Whether `live_epsilon` is within `tolerance`.
        epsilon: The most that a player gains by deviating, in the game's units.
        relative_epsilon: The largest such gain as a share of that player's payoff range.
        live_epsilon: The same, as a share of the payoffs that can matter.
        players: For each, a dict of `payoff`, `regret`, `exact_regret` and the best `deviation`.

    >>> import nashqcp
    >>> nashqcp.verify(([[1, 0], [0, 1]], [[1, 0], [0, 1]]), [[1, 0], [0, 1]]).players[0]["regret"]
    1.0
    """

    source: str | None
    passed: bool
    epsilon: float
    relative_epsilon: float
    live_epsilon: float
    tolerance: float
    rounded_to_digits: int | None
    players: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.table("The profile").rstrip("\n")

    def table(self, name: str) -> str:
        digits = f" (for {self.rounded_to_digits} printed digits)" * bool(self.rounded_to_digits)
        rows = [["Player", "Payoff", "Regret", "Best deviation"]]
        for each in self.players:
            exact = each["exact_regret"]
            regret = exact if len(exact) <= 12 else f"{each['regret']:.6g}"
            rows.append(
                [each["player"], f"{each['payoff']:.6g}", regret, each["deviation"] or "none"]
            )
        return (
            f"{name} {'passes' if self.passed else 'FAILS'}: epsilon {self.epsilon:.3g},"
            f" {self.live_epsilon:.3g} of the live payoffs, tolerance"
            f" {self.tolerance:.3g}{digits}\n" + align(rows, right=[1, 2], indent="  ")
        )


def check(game: Any, given: Given, tolerance: float | None) -> Verification:
    """Where a record has both a behaviour and whole plans, both must pass."""
    # Rounding and rescaling move a mix by at most one unit of the last digit for each strategy.
    copies = getattr(game, "counts", [1] * len(given.profile))
    rounding = sum(map(mul, map(len, given.profile), copies)) / 10 ** min(given.digits or 20, 20)
    rounded = tolerance is None and rounding > Options.tolerance
    allowed = max(Options.tolerance, rounding) if tolerance is None else tolerance
    regrets = _regrets(game, given, rounded)
    live = max(regret.live_gain for regret in regrets)
    players = [
        {
            "player": name,
            "payoff": float(regret.payoff),
            "regret": float_above(min(regret.gain, _LARGEST)),
            "exact_regret": fraction_text(regret.gain),
            "deviation": regret.deviation,
        }
        for name, regret in zip(game.players, regrets, strict=True)
    ]
    verdict = Verification(
        game.source,
        live <= Fraction(repr(float(allowed))),
        float_above(min(max(regret.gain for regret in regrets), _LARGEST)),
        float_above(max(regret.relative_gain for regret in regrets)),
        float_above(min(live, _LARGEST)),
        allowed,
        given.digits if rounded else None,
        players,
    )
    return check(game, given.plans, tolerance) if given.plans and verdict.passed else verdict


def _regrets(game: Any, given: Given, rounded: bool) -> list[tables.Regret]:
    if not given.by_set:
        return tables.exact_regrets(getattr(game, "strategic", game), given.profile, rounded)
    if game.tree.whole.forgetful:
        raise InputError(
            "the tree's recall is imperfect, so only mixes of whole plans can be checked"
        )
    from nashqcp.proof import trees

    return trees.exact_regrets(game.tree, given.profile, rounded)
