"""Every equilibrium, by subdividing every support, with a few points for each continuum."""

import sys
import time
from contextlib import closing, suppress
from dataclasses import replace

from nashqcp.games.interface import Profile, Support, support_of
from nashqcp.labels import counted
from nashqcp.methods.branch.first import follow
from nashqcp.methods.branch.supports import Supports
from nashqcp.methods.branch.verdicts import Verdict, decide
from nashqcp.proof.certify import certify
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt, OutOfTime
from nashqcp.solving.regret import distance

# What keeps a degenerate game from flooding the list. Isolated equilibria are never left out.
_MOST_OPEN_SUPPORTS = 10_000
_MOST_CORNERS = 50  # Alone in their own support, but touching an open one
_MOST_REPRESENTATIVES, _MOST_FOR_A_SUPPORT = 30, 3
_LEADS_FOR_A_SUPPORT = 8
_MOST_SUPPORTS_NAMED = 64
_SAME_PLACE = 1e-4
_GRACE = 0.3  # Seconds for picking representatives once the time is up


def list_all(attempt: Attempt) -> bool:
    """Fill in the result, also when the time runs out.

    Two players' continua are left to the vertex enumeration, which gives their corners.
    """
    hands_over = len(attempt.game.shape) == 2 and attempt.options.method == "auto"
    result, listing = attempt.result, _Listing(attempt)
    result.enumerated = "extreme_equilibria" if hands_over else "equilibria"
    try:
        listing.take(1 if hands_over else _MOST_OPEN_SUPPORTS)
        finished = not (hands_over and listing.open)
        if len(listing.open) == _MOST_OPEN_SUPPORTS:
            attempt.note(f"the search stopped with {_MOST_OPEN_SUPPORTS:,} supports left open")
    finally:
        if hands_over:
            listing.open.clear()
        listing.report()
    if hands_over and result.complete:
        result.convex_sets = []
    return finished


class _Listing:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._most = attempt.options.max_equilibria
        self._found: list[Equilibrium] = []
        self.open: list[Verdict] = []
        self._finished = False

    def take(self, most_open: int) -> None:
        attempt = self._attempt
        with closing(Supports(attempt).findings()) as findings:
            for finding in findings:
                verdict = decide(attempt, finding)
                self._found += verdict.equilibria
                attempt.progress.found = len(self._found)
                if verdict.is_open:
                    step = len(verdict.leads) // _LEADS_FOR_A_SUPPORT + 1
                    self.open.append(replace(verdict, leads=verdict.leads[::step]))
                if self._most and len(self._found) >= self._most:
                    return
                if len(self.open) == most_open:
                    return
        self._finished = True

    def report(self) -> None:
        attempt, result = self._attempt, self._attempt.result
        supports = [verdict.support for verdict in self.open]
        largest = _largest(supports)
        result.complete = self._finished and not supports
        result.equilibria = self._without_flood(largest)
        if sys.exception():  # Whoever interrupted is waiting.
            attempt.deadline, attempt.progress.stop = time.perf_counter(), False
        attempt.deadline += _GRACE
        with suppress(OutOfTime):
            self._add_representatives(result.equilibria)
        result.equilibria = result.equilibria[: self._most]
        if not supports:
            return
        named = supports if len(supports) <= _MOST_SUPPORTS_NAMED else largest
        result.open_supports = [[list(own) for own in support] for support in named]
        attempt.note(
            f"{counted(len(supports), 'support')} could not be closed, as happens along a continuum"
            " or at a multiple root" + ("" if named is supports else "; the largest are named")
        )

    def _without_flood(self, largest: list[Support]) -> list[Equilibrium]:
        """An equilibrium is isolated too if every support around it holds finitely many."""
        listed, corners = [], 0
        around = [_bits(support) for support in largest]
        for equilibrium in self._found:
            if not equilibrium.isolated and self._finished:
                own = _bits(support_of(equilibrium.probabilities))
                equilibrium.isolated = not any(_is_within(own, other) for other in around)
            corners += not equilibrium.isolated
            if equilibrium.isolated or corners <= _MOST_CORNERS or not largest:
                listed.append(equilibrium)
        if left_out := len(self._found) - len(listed):
            self._attempt.note(f"{left_out:,} more equilibria, not proved isolated, are left out")
        return listed

    def _add_representatives(self, listed: list[Equilibrium]) -> None:
        """Large supports first: a point inside a continuum stands for its edges too."""
        room, shown = len(listed) + _MOST_REPRESENTATIVES, list[int]()
        for verdict in reversed(self.open):
            own = _bits(verdict.support)
            if any(own != other and _is_within(own, other) for other in shown):
                continue
            most = min(room, len(listed) + _MOST_FOR_A_SUPPORT)
            for found in follow(self._attempt, _spread(verdict, self._attempt.game.shape)):
                if len(listed) >= most:
                    break
                if all(
                    distance(found.probabilities, e.probabilities) > _SAME_PLACE for e in listed
                ):
                    listed.append(certify(self._attempt, found))
                    shown.append(_bits(support_of(found.probabilities)))
            if len(listed) >= room:
                return


def _spread(verdict: Verdict, shape: tuple[int, ...]) -> list[Profile]:
    """Neighbouring leads lie close together, so start with the centre and the outer ones."""
    players = zip(verdict.support, shape, strict=True)
    centre = [[float(at in own) for at in range(count)] for own, count in players]
    return [centre, *verdict.leads[:1], *verdict.leads[:0:-1]]


def _largest(supports: list[Support]) -> list[Support]:
    """Those that no other contains. The search gives them in order of size."""
    largest: dict[int, Support] = {}
    for support in reversed(supports):
        own = _bits(support)
        if not any(_is_within(own, other) for other in largest):
            largest[own] = support
    return [*reversed(largest.values())]


def _bits(support: Support) -> int:
    """One bit for each strategy, so that containment is quick to test."""
    players = len(support)
    return sum(1 << (at * players + player) for player, own in enumerate(support) for at in own)


def _is_within(inner: int, outer: int) -> bool:
    return inner | outer == outer
