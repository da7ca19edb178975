"""The search for an equilibrium in pure strategies."""

from nashqcp.methods.pure.scan import first_pure_equilibrium
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt


def find(attempt: Attempt) -> Equilibrium | None:
    profile = first_pure_equilibrium(attempt.game.table)
    return None if profile is None else attempt.judge(profile)


def samples(attempt: Attempt, effort: int) -> list[Equilibrium]:
    return [*filter(None, [find(attempt)])]
