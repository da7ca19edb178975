"""The paper's program on the full table, with one mix for each role."""

import numpy as np

from nashqcp.errors import InputError
from nashqcp.games.symmetric.roles import expanded
from nashqcp.methods.miqcp import stage
from nashqcp.methods.symmetric.equations import SymmetricEquations
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt, GaveUp

_MOST_PAYOFFS = 1_000_000


def find(attempt: Attempt) -> Equilibrium:
    try:
        table, roles = expanded(attempt.subject, _MOST_PAYOFFS)
    except InputError as error:
        raise GaveUp(
            f"the MIQCP cannot run, since {error.cause.replace('that', 'it', 1)}"
        ) from None
    inner = attempt.on(table)
    inner.same_mix = roles.members
    try:
        found = stage.find(inner).probabilities
    finally:
        attempt.result.solver, attempt.result.formulation = (
            inner.result.solver,
            inner.result.formulation,
        )
    means = [np.mean([found[player] for player in own], axis=0) for own in roles.members]
    equations = SymmetricEquations(attempt.subject, attempt.poll)
    polished = None if attempt.options.no_polish else equations.polish(np.concatenate(means), 6)
    if equilibrium := attempt.judge(polished or [mix.tolist() for mix in means]):
        return equilibrium
    raise GaveUp("the solver's point is no symmetric equilibrium")
