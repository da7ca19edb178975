"""Each class has the structure that defines it."""

import itertools

import numpy as np
import oracle
import pytest
from running import SHARED, needs_shared, run, solved

from nashqcp import UsageError
from nashqcp.generate import functions
from nashqcp.generate.draw import CLASSES, draw
from nashqcp.generate.graphs import random_graph

# Of 100 games of GAMUT 1.0.1, how many have a pure equilibrium
GAMUT = {
    "bertrand": ("BertrandOligopoly", 100),
    "bidirectional-leg": ("BidirectionalLEG", 99),
    "collaboration": ("CollaborationGame", 100),
    "congestion": ("CongestionGame", 100),
    "covariant": ("CovariantGame", 14),
    "polymatrix": ("PolymatrixGame", 97),
    "random-graphical": ("RandomGraphicalGame", 74),
    "random-leg": ("RandomLEG", 100),
    "uniform-leg": ("UniformLEG", 100),
}


def several(name, players=3, actions=3, count=40):
    correlation = -0.5 if name == "covariant" and players == 3 else None
    return [draw(name, players, actions, seed, correlation).payoffs for seed in range(count)]


def interaction(table, *axes):
    """The mixed difference, which is 0 unless the table depends on these axes jointly."""
    scale = abs(table).max() or 1
    for axis in axes:
        table = np.diff(table, axis=axis)
    return abs(table).max() > 1e-9 * scale


@pytest.mark.parametrize("name", CLASSES)
def test_any_size_seeded_and_finite(name):
    for players, actions in [(1, 1), (1, 3), (2, 1), (2, 31), (3, 3), (5, 3)]:
        actions = players if name == "collaboration" else actions
        games = several(name, players, actions, 12)
        assert all(
            game.shape == (players, *[actions] * players) and np.isfinite(game).all()
            for game in games
        )
    assert np.array_equal(games, several(name, players, actions, 12))
    assert len({game.tobytes() for game in games}) == 12


@pytest.mark.parametrize("name", GAMUT)
def test_the_share_with_a_pure_equilibrium_is_gamuts(name):
    share = np.mean([oracle.has_pure_equilibrium(game) for game in several(name, count=400)])
    # Three standard errors of the difference, and one game of GAMUT's hundred
    assert abs(share - GAMUT[name][1] / 100) <= 3 * (share * (1 - share) / 80) ** 0.5 + 0.011


@needs_shared
@pytest.mark.parametrize("name", GAMUT)
def test_the_number_of_pure_equilibria_is_that_of_real_files(name):
    paths = (SHARED / "gamut" / "paper" / GAMUT[name][0]).iterdir()
    real = [oracle.read_nfg(path) for path in paths if b"NaN" not in path.read_bytes()]
    theirs, ours = (
        [*map(oracle.count_pure_equilibria, games)] for games in (real, several(name, count=400))
    )
    assert abs(np.mean(theirs) - np.mean(ours)) <= 3 * np.std(ours) * (1 / 48 + 1 / 400) ** 0.5


@pytest.mark.parametrize("name", ["bertrand", "random-leg", "bidirectional-leg", "uniform-leg"])
def test_symmetric_classes(name):
    for game in several(name):
        assert np.array_equal(game[0], game[0].transpose(0, 2, 1))
        assert np.array_equal(game[0], game[1].transpose(1, 0, 2))


def test_only_the_lowest_price_sells():
    own, *others = np.indices((4, 4, 4))
    for game in several("bertrand", 3, 4):
        assert not game[0][own > np.minimum(*others)].any() and game[0, 0, 0, 0]


@pytest.mark.parametrize("name", ["random-leg", "bidirectional-leg", "uniform-leg"])
def test_local_effects(name):
    """When the other player moves from b to c, a's payoff moves by steps of G_ab and G_ac."""
    games = several(name, 2, 3, 120)
    steps = np.array(
        [[u[0, 0, 1] - u[0, 0, 2], u[0, 1, 2] - u[0, 1, 0], u[0, 2, 0] - u[0, 2, 1]] for u in games]
    )
    balanced = abs(steps.sum(axis=1)) < 1e-9 * abs(np.array(games)).max(axis=(1, 2, 3))
    # Shared by edge, the steps cancel round any cycle; shared by node, round a complete graph.
    low, high = {"bidirectional-leg": (1, 1), "uniform-leg": (0.4, 0.8), "random-leg": (0, 0.1)}[
        name
    ]
    assert low <= balanced.mean() <= high


def test_collaboration():
    for game in several("collaboration"):
        assert (game == game[0]).all() and np.array_equal(
            np.argwhere(game[0] > 99), [[0] * 3, [1] * 3, [2] * 3]
        )


def test_congestion():
    for game in several("congestion"):
        first, second, both = game[0]
        assert np.allclose(first + second, both)
        assert first[1, 1] >= first[0, 1] == first[2, 1] >= first[0, 2]


@pytest.mark.parametrize("correlation", [-1 / 3, -0.1, 0.6, 1])
def test_covariant(correlation):
    payoffs = draw("covariant", 4, 14, correlation=correlation).payoffs.reshape(4, -1)
    assert np.cov(payoffs) == pytest.approx(correlation + (1 - correlation) * np.eye(4), abs=0.03)
    assert (abs(payoffs.sum(axis=0)).max() < 1e-6) == (correlation == -1 / 3)


def test_polymatrix_and_graphical_games():
    assert not any(interaction(game[0], 1, 2) for game in several("polymatrix", count=200))
    neighbours = {
        sum(interaction(game[3], other) for other in range(3))
        for game in several("random-graphical", 4)
    }
    assert neighbours == {0, 1, 2, 3}


def test_functions_and_graphs():
    rng, places = np.random.default_rng(0), np.linspace(0, 5, 200)
    for _ in range(100):
        assert np.diff(functions.increasing(rng, 0, 5)(places)).min() >= 0
        assert np.diff(functions.decreasing(rng, 0, 5)(places)).max() <= 0
        rises = np.diff(functions.concave_table(rng, 0, 5)(places))
        assert np.diff(np.sign(rises[rises != 0])).max(initial=0) <= 0
    for nodes, _ in itertools.product(range(2, 9), range(30)):
        graph = random_graph(rng, nodes)
        assert graph.any() and np.array_equal(graph, graph.T) and not graph.diagonal().any()


@pytest.mark.parametrize(
    "arguments",
    [
        ("congestion", 3, 4),
        ("collaboration", 3, 4),
        ("covariant", 5, 3, 0, -0.3),
        ("random", 3, 3, 0, 0.1),
        ("random", 40, 9),
    ],
)
def test_what_a_class_does_not_allow(arguments):
    with pytest.raises(UsageError):
        draw(*arguments)


def test_the_command(tmp_path):
    text = run("generate", "covariant", "--players", 5, "--actions", 3, "--seed", 11).stdout
    assert [len(names) for names in solved(stdin=text)[0]["strategies"]] == [3] * 5
    run("generate", "covariant", "--players", 5, "--seed", 9, "--count", 3, "-o", tmp_path / "new")
    assert sorted((tmp_path / "new").iterdir())[2].read_text() == text
    assert np.array_equal(
        oracle.read_nfg(sorted((tmp_path / "new").iterdir())[2]).astype(float),
        draw("covariant", 5, 3, 11).payoffs,
    )
    run("generate", "random", "--count", "2,3", status=2)
    run("generate", "bertrand", "--actions", "2,3", status=2)
    assert "{ 2 3 }" in run("generate", "random", "--actions", "2,3").stdout
