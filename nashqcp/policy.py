"""Which methods run, in what order, under one deadline."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from typing import Any, Unpack

from nashqcp.attempt import INTERRUPTS, Attempt, BeyondPrecision, GaveUp, OutOfTime, Progress
from nashqcp.game import Game
from nashqcp.options import Keywords, Options
from nashqcp.regret import centroid
from nashqcp.result import Equilibrium, Result, Status
from nashqcp.search import path, pure

PATHS_BEFORE_HAND_OVER = 24
_PATHS_ALONE = 200
_PATHS_WITHOUT_ALTERNATIVE = 1000
_MOST_PAYOFFS_FOR_COMPLETE = 5000  # Beyond this, another path is a far better bet.
_PATHS_FOR_A_START = 8  # The better the first incumbent, the more is pruned.
_MOST_STRATEGIES_TO_SUBDIVIDE_TWO = 20  # Beyond this, the linear program is quicker.
_SHARE_FOR_A_FALLBACK = 0.2  # Of the time limit


def solve(game: Game | str | os.PathLike[str] | Any, **options: Unpack[Keywords]) -> Result:
    """Solve a Game, a pygambit game or a game file. The keywords are named as the flags are.

    A game that is not solved gives a Result whose `status` and `error` say why. Options that
    make no sense raise UsageError, and a file that cannot be read InputError.

    >>> chicken = Game.from_arrays([[0, -1], [1, -5]], [[0, 1], [-1, -5]])
    >>> solve(chicken, certify=True).equilibria[0].exact
    [['1', '0'], ['0', '1']]
    """
    return run(game if isinstance(game, Game) else _as_game(game), Options.create(**options))


def run(game: Game, options: Options, progress: Progress | None = None) -> Result:
    check_solver_parameters(options)
    attempt = Attempt(game, options, progress)
    try:
        _answer(attempt)
    except INTERRUPTS:
        if options.all or options.objective or attempt.result.equilibria:
            attempt.progress.cut = attempt.result
            _fall_short(attempt, "failed", "the search was interrupted")
        raise
    finally:
        attempt.result.seconds = time.perf_counter() - attempt.started
    return attempt.result


def _answer(attempt: Attempt) -> None:
    result, options = attempt.result, attempt.options
    try:
        if options.all:
            _list_all(attempt)
        elif options.objective:
            _optimize(attempt, options.objective)
        else:
            result.equilibria = [_find_one(attempt)]
    except OutOfTime as limit:
        why = str(limit) or f"the time limit of {options.time_limit:g} s was reached"
        _fall_short(attempt, "time_limit", why)
    except GaveUp as refusal:
        _fall_short(attempt, "failed", str(refusal))
    except MemoryError:
        _fall_short(attempt, "failed", "there is not enough memory to solve this game")
    if options.certify:
        result.equilibria = [_certified(attempt, found) for found in result.equilibria]


def check_solver_parameters(options: Options) -> None:
    if options.solver_param:
        from nashqcp.miqcp.dispatch import check_parameters

        check_parameters(options.solver, options.solver_param)


def _find_one(attempt: Attempt) -> Equilibrium:
    method = attempt.options.method
    if method == "auto":
        _write_model(attempt)
        large = attempt.game.payoffs.size > _MOST_PAYOFFS_FOR_COMPLETE
        paths = _PATHS_WITHOUT_ALTERNATIVE if large else PATHS_BEFORE_HAND_OVER
        if found := pure.find(attempt) or path.find(attempt, paths):
            return found
    if method == "path":
        if found := path.find(attempt, _PATHS_ALONE):
            return found
        raise GaveUp(f"none of {_PATHS_ALONE} paths led to an equilibrium; try --method auto")
    complete = [_by_subdivision, _by_miqcp]
    first, *others = {"subdivide": complete[:1], "miqcp": complete[1:]}.get(method) or (
        complete[::-1] if attempt.options.miqcp_first else complete
    )
    try:
        return first(attempt)
    except GaveUp as why:
        if not others or isinstance(why, BeyondPrecision) or attempt.closest_passes:
            raise
        attempt.note(f"the {attempt.result.method} stage was given up: {why}")
    return others[0](attempt)


def _by_subdivision(attempt: Attempt) -> Equilibrium:
    from nashqcp.search import subdivide

    return subdivide.find(attempt)


def _by_miqcp(attempt: Attempt) -> Equilibrium:
    from nashqcp.miqcp import stage

    return stage.find(attempt)


def _list_all(attempt: Attempt) -> None:
    from nashqcp.search import census, extreme

    result, options = attempt.result, attempt.options
    result.complete = False
    # With a time limit, the cheap supports may hold nothing, where a path finds something at once.
    fallback = _quick_equilibria(attempt, 1) if options.time_limit < float("inf") else []
    try:
        two = len(attempt.game.shape) == 2 and options.method == "auto"
        (extreme if two else census).list_all(attempt)
    finally:
        result.equilibria = result.equilibria or fallback
    if not result.equilibria:
        result.complete = False
        result.equilibria = _quick_equilibria(attempt, PATHS_BEFORE_HAND_OVER)[:1]
    if not result.equilibria:
        raise GaveUp("no open support led to a profile within the tolerance")


def _optimize(attempt: Attempt, objective: str) -> None:
    from nashqcp.goal import Goal
    from nashqcp.miqcp import stage
    from nashqcp.search import best, extreme
    from nashqcp.search.incumbent import Incumbent

    game, method = attempt.game, attempt.options.method
    incumbent = Incumbent(attempt, Goal.of(objective, game))
    stages = {"subdivide": [best], "miqcp": [stage], "auto": [best, stage]}[method]
    if len(game.shape) == 2 and sum(game.shape) > _MOST_STRATEGIES_TO_SUBDIVIDE_TWO:
        stages.reverse()
    if len(game.shape) == 2 and method == "auto":
        stages.insert(stages.index(best) + 1, extreme)
    try:
        if method == "auto":
            _write_model(attempt)
            for found in _quick_equilibria(attempt, _PATHS_FOR_A_START):
                incumbent.offer(found)
        while stages and not incumbent.optimal:
            try:
                stages.pop(0).optimize(attempt, incumbent)
            except GaveUp as why:
                if method != "auto":
                    raise
                attempt.note(f"the {attempt.result.method} stage was given up: {why}")
        if incumbent.best is None:
            raise GaveUp("no method found a profile within the tolerance")
        if not incumbent.best.certified:
            attempt.note("no exact equilibrium could be proved to lie beside this profile")
        elif not incumbent.optimal:
            attempt.note("the gap between the best equilibrium found and the bound was not closed")
    finally:
        attempt.result.objective = incumbent.report()
        attempt.result.equilibria = [incumbent.best] if incumbent.best else []


def _quick_equilibria(attempt: Attempt, paths: int) -> list[Equilibrium]:
    """What the fast searches find within a share of the time limit; certified if that is asked."""
    found, deadline = [], attempt.deadline
    attempt.deadline = time.perf_counter() + _SHARE_FOR_A_FALLBACK * attempt.seconds_left
    with suppress(OutOfTime):
        found.append(pure.find(attempt))
        if paths > 1 or not found[0]:
            found += map(attempt.judge, path.ends(attempt, paths))
    attempt.deadline = deadline
    equilibria = [equilibrium for equilibrium in found if equilibrium]
    return [_certified(attempt, e) for e in equilibria] if attempt.options.all else equilibria


def _write_model(attempt: Attempt) -> None:
    if attempt.options.write_model:
        from nashqcp.miqcp import stage

        stage.write_model(attempt)


def _fall_short(attempt: Attempt, status: Status, why: str) -> None:
    """Record why the question was not answered."""
    result, options = attempt.result, attempt.options
    if not result.equilibria:
        if status == "time_limit":
            attempt.judge(centroid(attempt.game))
        closest = attempt.closest
        if closest and attempt.closest_passes:
            result.equilibria = [closest]
            attempt.note("this profile is within the tolerance, but was not polished further")
            if not (options.all or options.objective):
                return
        else:
            result.best_found = closest
    result.status, result.error = status, why


def _certified(attempt: Attempt, equilibrium: Equilibrium) -> Equilibrium:
    from nashqcp.proof.certify import certify

    if equilibrium.certified is None:
        attempt.progress.stage = "certify"
        try:
            return certify(attempt, equilibrium)
        except OutOfTime:
            attempt.note("the time limit was reached before the proof was finished")
            equilibrium.certified = False
    return equilibrium


def _as_game(game: Any) -> Game:
    if isinstance(game, str | os.PathLike):
        from nashqcp.formats.reading import read_game

        return read_game(game)
    if not type(game).__module__.startswith("pygambit"):
        raise TypeError(
            f"solve() takes a Game, a pygambit game or a path, not {type(game).__name__}"
        )
    from nashqcp.formats.gambit import from_pygambit

    return from_pygambit(game)
