"""Goes through every support on several threads, small ones first, in a fixed order."""

import itertools
import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from nashqcp.game import Game
from nashqcp.games.interface import Support
from nashqcp.games.table.conditioning import keeps_order
from nashqcp.games.table.dominance import undominated
from nashqcp.methods.branch.support_search import SupportSearch
from nashqcp.methods.branch.verdicts import Finding
from nashqcp.proof.certify import may_be_regular
from nashqcp.solving.attempt import Attempt, OutOfTime

Sizes = tuple[int, ...]
Floor = tuple[NDArray[np.float64], float, float]
"""The arguments of `SupportSearch.require`."""

_MOST_FINDINGS = 20_000  # In one batch of supports. Only a flood of ties comes near.
_BATCHES_AHEAD = 64
_VERTICES_FOR_THREADS = 12  # Smaller supports take less time than handing them over.


class _Flooded(Exception):
    """So many supports hold equilibria that going on would only fill the memory."""


class Supports:
    def __init__(self, attempt: Attempt, floor: Callable[[], Floor | None] = lambda: None) -> None:
        self._attempt, self._floor = attempt, floor
        self._kept = undominated(attempt.game.table)
        self._exact_ties = keeps_order(attempt.game)
        if self._exact_ties and not attempt.options.all:
            self._kept = _without_copies(attempt.game, self._kept)
        self._per_thread = threading.local()
        self._cancelled = False

    def findings(self, likely_first: bool = False) -> Generator[Finding, None, None]:
        """With `likely_first`, supports that only a degenerate game can use come last."""
        threads = self._attempt.threads
        pool = ThreadPoolExecutor(threads) if threads > 1 else None
        pending: deque[Future[list[Finding]]] = deque()
        try:
            for sizes, first in self._batches(likely_first):
                self._attempt.poll()
                if pool and (pending or math.prod(sizes) >= _VERTICES_FOR_THREADS):
                    pending.append(pool.submit(self._search, sizes, first, self._floor()))
                else:
                    yield from self._search(sizes, first, self._floor())
                if len(pending) > _BATCHES_AHEAD * threads:
                    yield from _result(pending.popleft())
            while pending:
                yield from _result(pending.popleft())
        finally:
            if pool:
                self._cancelled = True
                pool.shutdown(cancel_futures=True)
                self._cancelled = False

    def probe(self, support: Support, floor: Floor, splits: int) -> Finding | None:
        return self._searcher(floor).probe(support, splits)

    def _batches(self, likely_first: bool) -> Iterator[tuple[Sizes, tuple[int, ...]]]:
        counts = [len(own) for own in self._kept]
        done, total = 0, math.prod(2**count - 1 for count in counts)
        for sizes in _sizes_in_order(counts, likely_first):
            if total < 10**15:
                share = f"{done:,} of {total:,} supports"
                self._attempt.progress.detail = f"{share}, now {'×'.join(map(str, sizes))}"
            else:
                self._attempt.progress.detail = f"supports of {'×'.join(map(str, sizes))}"
            for first in itertools.combinations(self._kept[0], sizes[0]):
                yield sizes, first
            done += math.prod(map(math.comb, counts, sizes))

    def _search(self, sizes: Sizes, first: tuple[int, ...], floor: Floor | None) -> list[Finding]:
        findings: list[Finding] = []
        self._per_thread.findings = findings
        try:
            self._searcher(floor).search(sizes, first, findings)
        except _Flooded:
            # The rest of the batch is unsearched, so the largest support around it is left open.
            findings.append(((first, *map(tuple, self._kept[1:])), [], True))
        finally:
            self._per_thread.findings = ()
        return findings

    def _searcher(self, floor: Floor | None) -> SupportSearch:
        if not hasattr(self._per_thread, "searcher"):
            table = self._attempt.game.table
            self._per_thread.searcher = SupportSearch(
                table, self._kept, self._exact_ties, self._poll
            )
        searcher: SupportSearch = self._per_thread.searcher
        if floor:
            searcher.require(*floor)
        return searcher

    def _poll(self) -> None:
        if self._cancelled:
            raise OutOfTime
        if len(getattr(self._per_thread, "findings", ())) > _MOST_FINDINGS:
            raise _Flooded
        self._attempt.poll()


def _result(future: Future[list[Finding]]) -> list[Finding]:
    while not future.done():  # An untimed wait cannot be interrupted on Windows.
        wait([future], 0.2)
    return future.result()


def _sizes_in_order(counts: Sequence[int], likely_first: bool) -> Iterator[Sizes]:
    for likely in (True, False) if likely_first else (None,):
        for total in range(len(counts), sum(counts) + 1):
            for sizes in sorted(_compositions(total, counts), key=max):
                generic = max(sizes) == 1 or may_be_regular(tuple((0,) * size for size in sizes))
                if likely in (None, generic):
                    yield sizes


def _compositions(total: int, counts: Sequence[int]) -> Iterator[Sizes]:
    """Each way to write `total` as a sum with one term from 1 to each count."""
    if not counts:
        yield ()
        return
    rest = counts[1:]
    for size in range(min(counts[0], total - len(rest)), max(1, total - sum(rest)) - 1, -1):
        for sizes in _compositions(total - size, rest):
            yield (size, *sizes)


def _without_copies(game: Game, kept: list[list[int]]) -> list[list[int]]:
    """A strategy that pays everyone what an earlier one does adds continua, but no new payoffs."""

    def firsts(player: int, own: list[int]) -> list[int]:
        if len({game.payoffs.take(s, player + 1).tobytes() for s in own}) == len(own):
            return own
        rows = ((tuple(game.numerals.take(s, player + 1).flat), s) for s in reversed(own))
        return sorted(dict(rows).values())

    return [firsts(player, own) for player, own in enumerate(kept)]
