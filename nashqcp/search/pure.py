"""The search for an equilibrium in pure strategies."""

from nashqcp.attempt import Attempt
from nashqcp.kernels.dominance import first_pure_equilibrium
from nashqcp.result import Equilibrium


def find(attempt: Attempt) -> Equilibrium | None:
    attempt.enter("pure")
    profile = first_pure_equilibrium(attempt.game.table)
    return None if profile is None else attempt.judge(profile)
