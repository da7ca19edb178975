"""The central path of the paper's program, restarted with new weights until one ends well."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing

from nashqcp.games.interface import Profile
from nashqcp.methods.path.equations import Equations
from nashqcp.methods.path.table_equations import TableEquations
from nashqcp.methods.path.tracker import Tracker
from nashqcp.numerics.thread_pool import ThreadPool
from nashqcp.result import Equilibrium
from nashqcp.solving.attempt import Attempt, GaveUp
from nashqcp.solving.regret import as_profile

PATHS_BEFORE_HAND_OVER, PATHS_ALONE, _PATHS_WITHOUT_ALTERNATIVE = 24, 200, 1000
_MOST_PAYOFFS_FOR_COMPLETE = 5000  # Beyond this, another path is a far better bet.
_QUICK_PATHS = 3  # Then every other path is a cautious one.
# A long path is likely to be a loop, so the first ones are cut short and later ones get more.
_JACOBIANS, _JACOBIANS_PER_STRATEGY = 50, 4
_PATIENCE_OFF_TABLES = 3
_GROWTH, _MOST_GROWTHS = 1.5, 14
# Below these sizes, handing work to another thread costs more than it saves.
_PAYOFFS_FOR_THREADS, _STRATEGIES_FOR_THREADS = 150_000, 200
_STRATEGIES_FOR_LAPACK = 500  # From here on, a path repays the import of SciPy.
_SECONDS_BETWEEN_REPORTS = 0.5
_ROUNDING = 1e-14


Maker = Callable[[Callable[[], None]], Equations]
"""From the function that equations should poll, to the equations."""


def find(attempt: Attempt, make: Maker | None = None) -> Equilibrium | None:
    """The end of the first path that can be polished, if it is within the tolerance."""
    alone = attempt.options.method == "path"
    large = not make and attempt.game.payoffs.size > _MOST_PAYOFFS_FOR_COMPLETE
    paths = (
        PATHS_ALONE if alone else _PATHS_WITHOUT_ALTERNATIVE if large else PATHS_BEFORE_HAND_OVER
    )
    with closing(Paths(attempt, make)) as search:
        for profile in search.ends(paths):
            return attempt.accept_polished(profile)
    closest = attempt.closest
    if not (closest and attempt.closest_passes and closest.relative_epsilon < _ROUNDING):
        if alone:
            raise GaveUp(f"none of {paths} paths led to an equilibrium; try --method auto")
        return None
    # A probability is too small for polishing to see, and the path itself got as near as it would.
    tidy = as_profile([[p * (p > _ROUNDING) for p in mix] for mix in closest.probabilities])
    return (tidy and attempt.judge(tidy)) or closest


def samples(attempt: Attempt, effort: int, make: Maker | None = None) -> Iterator[Equilibrium]:
    with closing(Paths(attempt, make)) as search:
        yield from filter(None, map(attempt.judge, search.ends(effort)))


class Paths:
    def __init__(self, attempt: Attempt, make: Maker | None) -> None:
        self._attempt, self._make = attempt, make
        self._report_at = attempt.started + _SECONDS_BETWEEN_REPORTS
        self._pool: ThreadPool | None = None
        self._limits: AbstractContextManager[object] | None = None
        self._equations: Equations | None = None

    def watch(self, equations: Equations) -> None:
        """Have `poll` judge their position now and then."""
        self._equations = equations

    def _of_table(self, poll: Callable[[], None]) -> Equations:
        attempt, game = self._attempt, self._attempt.game
        if game.payoffs.size > _PAYOFFS_FOR_THREADS or sum(game.shape) > _STRATEGIES_FOR_THREADS:
            self._pool = ThreadPool(attempt.threads)
        equations = TableEquations(
            game.table, attempt.options.normalize == "paper", poll, self._pool
        )
        if sum(game.shape) >= _STRATEGIES_FOR_LAPACK:
            from nashqcp.numerics import blas

            equations.hand_to_lapack()
            self._limits = blas.limited(attempt.threads)
        return equations

    def ends(self, paths: int, strategies: int = 0) -> Iterator[Profile]:
        attempt = self._attempt
        self._equations = (self._make or self._of_table)(self.poll)
        tracker = Tracker(self._equations, self.poll)
        budget = _JACOBIANS + _JACOBIANS_PER_STRATEGY * (strategies or sum(attempt.game.shape))
        budget *= _PATIENCE_OFF_TABLES if self._make else 1
        for path in range(paths):
            seed = (int(attempt.options.seed) * 1_000_003 + path) % 2**64
            cautious = path >= _QUICK_PATHS and path % 2 == 1
            allowed = int(budget * _GROWTH ** min(path, _MOST_GROWTHS))
            profile = tracker.follow(seed, allowed, cautious)
            if profile is not None:
                yield profile
            else:
                attempt.log(f"path {path + 1} was lost after {tracker.jacobians} Jacobians in all")
                self._judge_position()
                attempt.poll()

    def close(self) -> None:
        if self._limits:
            self._limits.__exit__(None, None, None)
        if self._pool:
            self._pool.close()
        # They hold a copy of the payoffs, and a reference back to this object.
        self._equations = None

    def poll(self) -> None:
        now = time.perf_counter()
        if now > self._report_at or now > self._attempt.deadline:
            self._judge_position()
            self._report_at = 2 * time.perf_counter() - now + _SECONDS_BETWEEN_REPORTS
        self._attempt.poll()

    def _judge_position(self) -> None:
        if self._equations and (profile := as_profile(self._equations.position())):
            self._attempt.judge(profile)
