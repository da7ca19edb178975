"""The `trees` suite: beside Gambit's logit, HiGHS and OpenSpiel's CFR."""

import importlib.util
import io
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nashqcp.bench.measure import Comparison, Skipped, fastest, ours
from nashqcp.bench.race import SMALL
from nashqcp.bench.two_players import highs
from nashqcp.formats.openspiel import from_openspiel
from nashqcp.formats.reading import read_game
from nashqcp.formats.text.limits import Limits
from nashqcp.formats.writing import text_of
from nashqcp.games.tree.sequences import Sequences
from nashqcp.library import solve
from nashqcp.result import Result
from nashqcp.system.isolation import Child, Crashed, Emit, Overran

_POKER = {
    "Kuhn for 3": "kuhn_poker(players=3)",
    "Kuhn for 4": "kuhn_poker(players=4)",
    "Kuhn for 5": "kuhn_poker(players=5)",
    "Leduc for 2": "leduc_poker",
}
_LARGEST = {"Leduc for 3, suits merged": "leduc_poker(players=3,suit_isomorphism=True)"}
_SECONDS_FOR_THE_LARGEST, _SECONDS_FOR_LOGIT, _CFR_TIMES = 300, 60, (1, 10, 100)


def run(
    folder: Path, games: int, directory: str | None = None, time_limit: float = 10
) -> Iterator[Comparison | Skipped]:
    if directory:
        yield from _beside_logit(sorted(Path(directory).rglob("*.efg")), time_limit)
    elif not importlib.util.find_spec("pyspiel"):
        yield Skipped("OpenSpiel is not installed, so there is no poker; --from takes your trees")
    else:
        for name, spelling in (
            _POKER | _LARGEST if time_limit >= _SECONDS_FOR_THE_LARGEST else _POKER
        ).items():
            yield from _poker(name, spelling, time_limit)


def _beside_logit(paths: list[Path], limit: float) -> Iterator[Comparison | Skipped]:
    """Each tree is solved once, as it is read, so that nothing is remembered."""
    games: list[Any] = [*map(read_game, paths[:1] + paths)]
    solve(games.pop(0) if games else SMALL, method="path")
    games = [game for game in games if not game.tree.whole.forgetful]
    own = fastest(1, *map(ours(), games))
    with closing(Child()) as child:
        times = [
            (seconds, _logit_seconds(child, game, limit))
            for seconds, game in zip(own, games, strict=True)
        ]
    if times:
        ratios = sorted(times, key=lambda pair: pair[1] / pair[0])
        peer = f"logit, up to {limit:g} s"
        yield Comparison(
            f"{len(times)} trees with perfect recall, in all", peer, *np.sum(times, axis=0)
        )
        yield Comparison("the tree with the median ratio", peer, *ratios[len(ratios) // 2])
        yield Comparison("the tree with the least ratio", peer, *ratios[0])
    else:
        yield Skipped("there is no .efg file with perfect recall")


def _logit_seconds(child: Child, game: Any, limit: float) -> float:
    try:
        child.call(_logit, 'EFG 2 R "" { "A" } p "" 1 1 "" { "a" "b" } 0 t "" 1 "" { 1 } t "" 0')
        return child.call(_logit, "".join(text_of(game, "efg")), seconds=limit)
    except (Overran, Crashed):
        return limit


def _logit(_: Emit, text: str) -> float:
    import pygambit

    return fastest(
        1, partial(pygambit.nash.logit_solve, pygambit.read_efg(io.StringIO(text + "\n")))
    )[0]


def _poker(name: str, spelling: str, limit: float) -> Iterator[Comparison | Skipped]:
    import pyspiel

    theirs = pyspiel.load_game(spelling)
    game: Any = from_openspiel(theirs, Limits())
    solve(game, threads=1, time_limit=0.5)  # Pays for the imports.
    result = solve(game, threads=1, time_limit=limit)
    if result.status != "solved":
        yield Skipped(f"{name} was not solved: {result.error}")
        return
    if name == "Kuhn for 3":
        with closing(Child()) as child:
            yield Comparison(
                name,
                f"logit, up to {(allowed := min(limit, _SECONDS_FOR_LOGIT)):g} s",
                result.seconds,
                _logit_seconds(child, game, allowed),
            )
    if name == "Leduc for 2" and importlib.util.find_spec("highspy"):
        times = [fastest(1, ours()(game), _linear_program(game)) for _ in range(5)]
        yield Comparison(name, "HiGHS", *np.min(times, axis=0))
    regret, solver, spent = (
        pyspiel.nash_conv(theirs, openspiel_policy(theirs, result), True),
        pyspiel.CFRSolver(theirs),
        0.0,
    )
    for share in (share for share in _CFR_TIMES if share == 1 or share * result.seconds <= limit):
        while spent < share * result.seconds:
            started = time.perf_counter()
            solver.evaluate_and_update_policy()
            spent += time.perf_counter() - started
        reached = pyspiel.nash_conv(theirs, solver.average_policy(), True)
        subject = f"{name}, NashConv after {result.seconds:.2g} s"
        yield Comparison(subject, f"CFR after {spent:.2g} s", regret, reached, "regret")


def openspiel_policy(theirs: Any, result: Result) -> Any:
    """For OpenSpiel's own judge."""
    import pyspiel

    table = pyspiel.UniformRandomPolicy(theirs).policy_table()
    for sets, mixes in zip(
        result.information_sets or (), result.equilibria[0].behavior or (), strict=True
    ):
        for own, mix in zip(sets, mixes, strict=True):
            table[own["label"]] = [
                (action, p) for (action, _), p in zip(table[own["label"]], mix, strict=True)
            ]
    return pyspiel.TabularPolicy(table)


def _linear_program(game: Any) -> Callable[[], object]:
    """The first player's sequences x and the second's values v: max v₀ with Fᵀv ≤ Aᵀx, E x = e."""
    from scipy.sparse import block_array, coo_array

    form = Sequences(game.tree.whole, game.tree.values.__getitem__)
    size, sums = form.actions + 2, [(len(form.owners) + k, form.actions + k, 1) for k in (0, 1)]
    for own, actions in form.sets():
        sums += [(own, form.before[own], -1), *((own, at, 1) for at in actions)]
    rows, columns, signs = zip(*sums, strict=True)
    flows = coo_array((signs, (rows, columns))).tocsr()
    pays = coo_array((form.luck * form.payoffs[:, 0], form.last.T), (size, size)).tocsr()
    sets = np.array([*form.owners, 0, 1])
    sequences = np.append(np.repeat(form.owners, np.diff(form.first)), (0, 1))
    first, second = (flows[sets == k][:, sequences == k] for k in (0, 1))
    matrix = block_array([[pays[sequences == 0][:, sequences == 1].T, -second.T], [first, None]])
    low = np.append(np.zeros(matrix.shape[0] - 1), 1)
    high = np.where(np.arange(len(low)) < second.shape[1], np.inf, low)
    least = np.where(np.arange(matrix.shape[1]) < first.shape[1], 0, -np.inf)
    return highs(matrix, low, high, np.append(np.zeros(matrix.shape[1] - 1), -1), least)
