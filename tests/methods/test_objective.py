"""--objective: the best equilibrium."""

import families
import numpy as np
import oracle
import pytest
from running import GAMES, SAMPLES, SCHEMA

from nashqcp import Game, solve
from nashqcp.generate.draw import draw

VALUES = {
    "welfare": lambda payoffs: max(map(sum, payoffs)),
    "min-welfare": lambda payoffs: min(map(sum, payoffs)),
    "egalitarian": lambda payoffs: max(map(min, payoffs)),
    "player:2": lambda payoffs: max(each[1] for each in payoffs),
}
WAYS = [{}, {"method": "subdivide"}, {"solver": "gurobi"}, {"solver": "scip"}]


def best(game, name, **way):
    result = solve(game, objective=name, threads=1, **way)
    SCHEMA.validate(result.to_dict())
    goal, (found,) = result.objective, result.equilibria
    assert goal.optimal and abs(goal.bound - goal.value) <= goal.tolerance
    assert goal.value == pytest.approx(VALUES[name]([found.payoffs]))
    assert (goal.bound <= goal.value) if name == "min-welfare" else (goal.bound >= goal.value)
    return goal.value


@pytest.mark.parametrize("name", VALUES)
@pytest.mark.parametrize(
    "way",
    [*WAYS, {"formulation": "penalty"}, {"formulation": "compact", "normalize": "paper"}],
    ids=str,
)
def test_every_way_agrees_with_enumeration(name, way):
    rng = np.random.default_rng(5)
    for shape in [(3, 4), (2, 2, 2), (2, 2, 2), (2, 3, 2)]:
        # Unequal units: welfare in normalised payoffs would pick other equilibria.
        tables = [table * 10.0**at - at for at, table in enumerate(families.generic(rng, shape))]
        game = Game.from_arrays(*tables)
        expected = VALUES[name]([found.payoffs for found in solve(game, all=True).equilibria])
        assert best(game, name, **way) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_best_point_may_be_inside_a_continuum(way):
    game = Game.from_arrays([[0, 0], [-9, -9]], [[0, 0], [0, 0]])
    assert best(game, "welfare", **way) == 0
    # Player 3 is free to mix, and the two others' payoffs cross at 3/7.
    payoffs = np.array([[[[4.0, 0]]], [[[0, 3]]], [[[9, 9]]]])
    assert best(Game(payoffs), "egalitarian", **way) == pytest.approx(12 / 7, abs=1e-6)


@pytest.mark.parametrize("name", VALUES)
def test_degenerate_games_agree_with_the_miqcp(name):
    for payoffs in families.without_pure(families.ties, 10, [(2, 2, 2), (3, 3), (2, 3, 2)]):
        game = Game(payoffs)
        assert best(game, name) == pytest.approx(best(game, name, method="miqcp"), abs=2e-3)


def test_duplicated_strategies_change_no_value():
    rng = np.random.default_rng(6)
    for _ in range(5):
        payoffs = families.duplicated(rng, (3, 3, 3))
        plain = best(Game(payoffs[:, :3, :3, :3]), "min-welfare")
        assert best(Game(payoffs), "min-welfare", method="subdivide") == pytest.approx(plain)


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_huge_penalty_does_not_make_optimal_an_empty_word(way):
    goal = solve(GAMES / "ties" / "forbidden_move.nfg", objective="welfare", **way).objective
    assert goal.optimal and goal.tolerance < 1 and goal.value == pytest.approx(163.50017)


def test_the_end_of_a_segment():
    path = GAMES / "reports" / "segment_2x2.nfg"
    ends = [found.payoffs for found in solve(path, all=True).equilibria]
    assert best(path, "min-welfare") == pytest.approx(VALUES["min-welfare"](ends), abs=1e-8)


def test_a_large_game_of_common_interest_needs_no_search():
    assert best(draw("collaboration", 6, 6), "welfare") == 600


def test_a_player_can_be_named():
    result = solve(SAMPLES / "battle_of_the_sexes.nfg", objective="player:Football fan")
    assert result.equilibria[0].probabilities == [[0, 1], [0, 1]] and result.objective.value == 3


@pytest.mark.parametrize("way", [{}, {"solver": "scip"}], ids=str)
def test_an_open_gap_is_not_called_optimal(way):
    game = draw("covariant", 4, 7, correlation=-0.2)
    result = solve(game, objective="welfare", time_limit=0.7, **way)
    assert (result.status, result.objective.optimal) == ("time_limit", False)
    for found in result.equilibria:
        assert oracle.relative_epsilon(game.payoffs, found.probabilities) < 1e-9
    assert result.objective.bound >= sum(solve(game).equilibria[0].payoffs)
