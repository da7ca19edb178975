"""All extreme equilibria of a two-player game, as fractions, and the convex sets they span."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from nashqcp.attempt import Attempt, GaveUp, OutOfTime
from nashqcp.game import Game
from nashqcp.isolation import Crashed, Emit, Overran, helper
from nashqcp.proof.certify import nearest, with_fractions
from nashqcp.proof.exact import ExactProfile, is_equilibrium, strategy_values, support_of
from nashqcp.rational import to_fraction
from nashqcp.search import census

_Key = tuple[tuple[Fraction, ...], ...]


class _Enough(Exception):
    """`--max-equilibria` is reached."""


def list_all(attempt: Attempt) -> None:
    """Fill in the result, also when the time runs out.

    Subdivision is far quicker, and its list is the same unless it meets a continuum.
    """
    result = attempt.result
    result.enumerated = "extreme_equilibria"
    if not census.list_isolated(attempt):
        _by_vertices(attempt)
    elif result.complete:
        result.convex_sets = []


def _by_vertices(attempt: Attempt) -> None:
    attempt.enter("enummixed")
    result, game = attempt.result, attempt.game
    # What is alone in its support is extreme, so the list can start from those.
    found = {
        tuple(tuple(map(to_fraction, mix)) for mix in known.exact): known
        for known in result.equilibria
        if known.exact
    }
    cliques: list[list[_Key]] | None = None

    def check(key: _Key) -> None:
        exact: ExactProfile = [list(mix) for mix in key]
        if not is_equilibrium(exact, values := strategy_values(game, exact)):
            raise GaveUp("Gambit's enumeration gave a profile that is no equilibrium")
        if key not in found:
            found[key] = with_fractions(attempt.accept_polished(nearest(exact)), exact, values)
        attempt.progress.found = len(found)
        if len(found) == attempt.options.max_equilibria:
            raise _Enough
        attempt.poll()

    try:
        with suppress(_Enough):
            cliques = helper().call(_enumerate, game, on_item=check, seconds=attempt.seconds_left)
    except Overran:
        raise OutOfTime from None
    except Crashed as crash:
        raise GaveUp(f"Gambit's enumeration {crash}; try --method subdivide") from None
    finally:
        order = sorted(found, key=_cheap_first)
        result.equilibria = [found[key] for key in order]
    if cliques is not None:
        places = {key: at for at, key in enumerate(order)}
        sets = sorted(sorted({places[key] for key in clique}) for clique in cliques)
        result.convex_sets = [members for members in sets if len(members) > 1]
        joined = {member for members in result.convex_sets for member in members}
        for at, equilibrium in enumerate(result.equilibria):
            equilibrium.isolated = at not in joined
        result.complete = found.keys() == {key for clique in cliques for key in clique}


def _cheap_first(key: _Key) -> tuple[object, ...]:
    support = support_of(key)
    return sum(map(len, support)), support, key


def _enumerate(emit: Emit, game: Game) -> list[list[_Key]]:
    """Gambit's vertex enumeration, in rational arithmetic."""
    import pygambit

    from nashqcp.formats.gambit import to_pygambit

    def key(profile: Any) -> _Key:
        return tuple(tuple(Fraction(p) for _, p in profile[player]) for player in theirs.players)

    theirs = to_pygambit(game)
    found = pygambit.nash.enummixed_solve(
        theirs, rational=True, cliques=True, nash_callback=lambda profile: emit(key(profile))
    )
    return [[key(profile) for profile in clique] for clique in found.cliques]
