"""One equilibrium through the Python API: the fast path, the policy and the record."""

import json
from fractions import Fraction

import families
import numpy as np
import oracle
import pytest
from running import GAMES, SCHEMA, SHARED, needs_shared

import nashqcp
from nashqcp import Game, solve
from nashqcp.generate.draw import draw
from nashqcp.methods.path import search

HARD_FILES = sorted([*GAMES.glob("reports/*.nfg"), *GAMES.glob("ties/*.nfg")])


def check(payoffs, result, tolerance=1e-13):
    assert result.status == "solved"
    (found,) = result.equilibria
    assert oracle.relative_epsilon(payoffs, found.probabilities) <= tolerance


@pytest.mark.parametrize("method", ["auto", "path", "subdivide"])
@pytest.mark.parametrize("path", HARD_FILES, ids=lambda path: path.stem)
def test_games_that_broke_other_solvers(path, method):
    payoffs = oracle.read_nfg(path)
    (found,) = solve(path, method=method).equilibria
    gains = oracle.exact_gains(payoffs, found.probabilities)
    assert max(gains) < 1e-6
    assert all(
        gain <= 1e-13 * np.ptp(own) + 1e-15 for gain, own in zip(gains, payoffs, strict=True)
    )
    assert found.epsilon == pytest.approx(float(max(gains)), abs=1e-9)


@needs_shared
def test_every_gamut_file():
    refused = []
    for path in sorted((SHARED / "gamut").rglob("*.nfg")):
        if b"NaN" in path.read_bytes():
            with pytest.raises(nashqcp.InputError, match="NaN"):
                solve(path)
            refused.append(path.stem)
        else:
            check(oracle.read_nfg(path), solve(path))
    assert refused == ["11", "95"]


@pytest.mark.parametrize("family", [*families.DEGENERATE, families.generic, families.dummy])
def test_seeded_games_without_a_pure_equilibrium(family):
    for payoffs in families.without_pure(family, 600):
        check(payoffs, solve(Game(payoffs)))


def test_scattered_penalties_cost_no_digits():
    for payoffs in families.without_pure(families.penalties, 60):
        (found,) = solve(Game(payoffs)).equilibria
        assert max(oracle.exact_gains(payoffs, found.probabilities)) < 1e-6


@pytest.mark.parametrize("size", [(2, 120), (3, 30), (5, 10), (12, 2)])
def test_large_games_give_one_answer_on_any_number_of_threads(size):
    game = draw("covariant", *size, correlation=-1 / 11)
    one, two = (solve(game, method="path", threads=threads) for threads in (1, 2))
    check(game.payoffs, one)
    assert one.equilibria == two.equilibria


def test_first_paths_of_small_games_are_seldom_lost(capsys):
    for payoffs in families.without_pure(families.generic, 200, [(2, 2, 2, 2), (3, 3, 3)]):
        solve(Game(payoffs), verbose=True)
    assert capsys.readouterr().err.count("was lost") < 20


@pytest.mark.parametrize("method", ["auto", "path", "subdivide", "miqcp"])
@pytest.mark.parametrize("shape", [(1,), (4,), (1, 1, 1), (1, 3), (2, 1, 3), (2, 3, 4)])
def test_odd_shapes_and_constant_payoffs(shape, method):
    for payoffs in (
        families.generic(np.random.default_rng(1), shape),
        np.full((len(shape), *shape), 7.0),
    ):
        check(payoffs, solve(Game(payoffs), method=method))


@pytest.mark.parametrize("scale", [1e-300, 1e-30, 1e30, 1.7e308])
@pytest.mark.parametrize(
    "keywords", [{}, {"all": True}, {"objective": "welfare"}, {"method": "miqcp"}]
)
def test_extreme_magnitudes(scale, keywords):
    row = np.array([[1, -1], [-0.5, 0.5]]) * scale
    result = solve(Game.from_arrays(row, -row), **keywords)
    assert oracle.distance(result.equilibria[0].probabilities, [[1 / 3, 2 / 3], [0.5, 0.5]]) < 1e-12
    SCHEMA.validate(json.loads(json.dumps(result.to_dict(), allow_nan=False)))


def test_a_complete_method_takes_over_when_the_paths_fail(monkeypatch):
    monkeypatch.setattr(search, "PATHS_BEFORE_HAND_OVER", 0)
    payoffs = next(families.without_pure(families.generic, 1, [(3, 3, 3)]))
    check(payoffs, result := solve(Game(payoffs)))
    assert result.method == "subdivide"
    check(payoffs, result := solve(Game(payoffs), method="auto", solver="auto"))
    assert (result.method, result.formulation) == ("miqcp", "paper")


def test_subdivision_takes_over_when_the_miqcp_gives_up(monkeypatch):
    monkeypatch.setattr(search, "PATHS_BEFORE_HAND_OVER", 0)
    payoffs = next(families.without_pure(families.generic, 1, [(3, 3, 3)]))
    result = solve(Game(payoffs), method="auto", solver_param={"limits/nodes": 0})
    check(payoffs, result)
    assert (result.method, result.solver) == ("subdivide", None)
    assert "nodelimit" in result.notes[0]


def test_a_seed_fixes_the_answer():
    game = draw("covariant", 4, 6, correlation=-0.3)
    answers = [str(solve(game, seed=seed).equilibria) for seed in [*range(12)] * 2]
    assert answers[:12] == answers[12:]
    assert len(set(answers)) > 1


def test_the_time_limit_gives_the_closest_profile():
    game = draw("covariant", 2, 400, correlation=-0.5)
    result = solve(game, time_limit=0.02)
    assert (result.status, result.equilibria) == ("time_limit", [])
    closest = result.best_found
    assert closest.relative_epsilon == pytest.approx(
        oracle.relative_epsilon(game.payoffs, closest.probabilities)
    )


def test_a_tolerance_below_rounding_is_a_failure_and_says_so():
    result = solve(GAMES / "ties" / "forbidden_move.nfg", tolerance=0)
    assert (result.status, result.equilibria) == ("failed", [])
    assert "--tolerance" in result.error and result.best_found.epsilon < 1e-9


def test_payoffs_are_in_the_games_units():
    (found,) = solve(
        Game.from_arrays([[30, 0], [0, 10]], [["0", "1/3"], [Fraction(2, 3), 0]])
    ).equilibria
    assert found.probabilities == [pytest.approx([2 / 3, 1 / 3]), pytest.approx([1 / 4, 3 / 4])]
    assert found.payoffs == pytest.approx([7.5, 2 / 9])


def test_a_pygambit_game_is_taken():
    import pygambit

    payoffs = next(families.without_pure(families.ties, 1, [(2, 3, 4)])).astype(int)
    check(payoffs, solve(pygambit.StrategicGame.from_arrays(*payoffs)))


@pytest.mark.parametrize(
    "keywords",
    [
        {"method": "path", "solver": "scip"},
        {"method": "subdivide", "no_polish": True},
        {"method": "miqcp", "all": True},
        {"method": "path", "objective": "welfare"},
        {"all": True, "objective": "welfare"},
        {"objective": "player:3"},
        {"objective": "fairness"},
        {"time_limit": 0},
        {"tolerance": float("nan")},
        {"feasibility_tol": 1},
        {"threads": 1.5},
        {"write_model": "model.txt"},
    ],
)
def test_options_that_could_only_be_ignored_are_refused(keywords):
    with pytest.raises(nashqcp.UsageError):
        solve(Game(np.zeros((2, 2, 2))), **keywords)


@pytest.mark.parametrize(
    "arrays",
    [
        [],
        [[[1, 2]], [[1], [2]]],
        [[[1, 2], [3]]] * 2,
        [[[np.nan]]] * 2,
        [[["x"]]] * 2,
        [[1, 2]] * 2,
    ],
)
def test_arrays_that_are_no_game_are_refused(arrays):
    with pytest.raises(nashqcp.InputError):
        Game.from_arrays(*arrays)
