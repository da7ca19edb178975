"""The central path of the paper's program, restarted with new weights until one ends well."""

import time
from collections.abc import Iterator
from contextlib import closing

from nashqcp.attempt import Attempt
from nashqcp.game import Profile
from nashqcp.kernels.crew import Crew
from nashqcp.kernels.tracker import Tracker
from nashqcp.regret import as_profile
from nashqcp.result import Equilibrium

_QUICK_PATHS = 3  # Then every other path is a cautious one.
# A long path is likely to be a loop, so the first ones are cut short and later ones get more.
_JACOBIANS, _JACOBIANS_PER_STRATEGY = 50, 4
_GROWTH, _MOST_GROWTHS = 1.5, 14
# Below these sizes, handing work to another thread costs more than it saves.
_PAYOFFS_FOR_THREADS, _STRATEGIES_FOR_THREADS = 150_000, 200
_SECONDS_BETWEEN_REPORTS = 0.5
_ROUNDING = 1e-14


def find(attempt: Attempt, paths: int) -> Equilibrium | None:
    """The end of the first path that can be polished, if it is within the tolerance."""
    attempt.enter("path")
    with closing(_Paths(attempt)) as search:
        for profile in search.ends(paths):
            return attempt.accept_polished(profile)
    closest = attempt.closest
    if not (closest and attempt.closest_passes and closest.relative_epsilon < _ROUNDING):
        return None
    # A probability is too small for polishing to see, and the path itself got as near as it would.
    tidy = as_profile([[p * (p > _ROUNDING) for p in mix] for mix in closest.probabilities])
    return (tidy and attempt.judge(tidy)) or closest


def ends(attempt: Attempt, paths: int) -> Iterator[Profile]:
    """The polished end of each path that has one."""
    attempt.enter("path")
    with closing(_Paths(attempt)) as search:
        yield from search.ends(paths)


class _Paths:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        game = attempt.game
        large = (
            game.payoffs.size > _PAYOFFS_FOR_THREADS or sum(game.shape) > _STRATEGIES_FOR_THREADS
        )
        self._crew = Crew(attempt.threads) if large else None
        self._report_at = attempt.started + _SECONDS_BETWEEN_REPORTS
        self._tracker: Tracker | None = None

    def ends(self, paths: int) -> Iterator[Profile]:
        attempt = self._attempt
        common_scale = attempt.options.normalize == "paper"
        tracker = self._tracker = Tracker(attempt.game.table, common_scale, self._poll, self._crew)
        budget = _JACOBIANS + _JACOBIANS_PER_STRATEGY * sum(attempt.game.shape)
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
        if self._crew:
            self._crew.close()
        # The tracker holds a copy of the payoffs, and a reference back to this object.
        self._tracker = None

    def _poll(self) -> None:
        now = time.perf_counter()
        if now > self._report_at or now > self._attempt.deadline:
            self._judge_position()
            self._report_at = 2 * time.perf_counter() - now + _SECONDS_BETWEEN_REPORTS
        self._attempt.poll()

    def _judge_position(self) -> None:
        if self._tracker and (profile := as_profile(self._tracker.position())):
            self._attempt.judge(profile)
