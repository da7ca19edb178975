"""All extreme equilibria of a two-player game, as fractions, and the convex sets they span."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from nashqcp.games.interface import support_of
from nashqcp.games.table.dominance import undominated
from nashqcp.games.table.exact import ExactProfile, is_equilibrium
from nashqcp.methods.bimatrix.vertices import Mix, vertices
from nashqcp.methods.incumbent import Incumbent
from nashqcp.numerics.rational import to_fraction
from nashqcp.proof.certify import nearest, with_fractions
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt, GaveUp

_Key = tuple[Mix, ...]


def optimize(attempt: Attempt, incumbent: Incumbent) -> None:
    """In a convex set each payoff is linear in the other's mix, so the best is at a corner."""
    bound = -math.inf
    for key in _extreme_pairs(attempt):
        incumbent.offer(found := _checked(attempt, key))
        bound = max(bound, incumbent.scores.interval(found).high)
    incumbent.limit(bound)


def list_all(attempt: Attempt) -> bool:
    """Fill in the result, also when the time runs out."""
    result = attempt.result
    # What is alone in its support is extreme, so the list can start from those.
    found = {
        tuple(tuple(map(to_fraction, mix)) for mix in known.exact): known
        for known in result.equilibria
        if known.exact
    }
    try:
        for key in _extreme_pairs(attempt):
            if len(found) >= (attempt.options.max_equilibria or math.inf):
                return True
            found[key] = found.get(key) or _checked(attempt, key)
            attempt.progress.found = len(found)
    finally:
        order = sorted(found, key=_cheap_first)
        result.equilibria = [found[key] for key in order]
    result.convex_sets = sorted(members for members in _convex_sets(order) if len(members) > 1)
    joined = {member for members in result.convex_sets for member in members}
    for at, equilibrium in enumerate(result.equilibria):
        equilibrium.isolated = at not in joined
    result.complete = True
    return True


def _checked(attempt: Attempt, key: _Key) -> Equilibrium:
    exact: ExactProfile = [list(mix) for mix in key]
    if not is_equilibrium(exact, values := attempt.game.exact_values(exact)):
        raise GaveUp("the vertex enumeration gave a profile that is no equilibrium")
    return with_fractions(attempt.accept_polished(nearest(exact)), exact, values)


def _cheap_first(key: _Key) -> tuple[object, ...]:
    support = support_of(key)
    return sum(map(len, support)), support, key


def _extreme_pairs(attempt: Attempt) -> Iterator[_Key]:
    """Pairs of vertices at which each strategy is unplayed or a best reply."""
    game, kept = attempt.game, undominated(attempt.game.table)
    rows, columns = map(len, kept)
    firsts = vertices(game.exact(1, kept).T, attempt.poll)
    for second, zeros in vertices(game.exact(0, kept), attempt.poll).items():
        attempt.poll()
        labels = zeros >> columns | (zeros & (1 << columns) - 1) << rows
        for first in (
            mix for mix, own in firsts.items() if own | labels == 2 ** (rows + columns) - 1
        ):
            mixes = [np.full(count, to_fraction(0)) for count in game.shape]
            mixes[0][kept[0]], mixes[1][kept[1]] = first, second
            yield tuple(map(tuple, mixes))


def _convex_sets(pairs: list[_Key]) -> Iterable[list[int]]:
    """The largest sets in which each of one player's mixes goes with each of the other's."""
    partners: dict[Mix, frozenset[Mix]] = {}
    for first, second in pairs:
        partners[first] = partners.get(first, frozenset()) | {second}
    shared: set[frozenset[Mix]] = set()
    for own in partners.values():
        shared |= {own, *(own & other for other in shared)}
    return (
        [at for at, (x, y) in enumerate(pairs) if y in seconds and seconds <= partners[x]]
        for seconds in shared
    )
