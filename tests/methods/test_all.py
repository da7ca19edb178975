"""--all: every equilibrium."""

import json
from fractions import Fraction

import families
import numpy as np
import oracle
import pytest
from running import GAMES, SCHEMA

from nashqcp import Game, solve
from nashqcp.bench.methods import to_pygambit
from nashqcp.generate.draw import draw


def profiles(result):
    SCHEMA.validate(result.to_dict())
    return [found.probabilities for found in result.equilibria]


@pytest.mark.parametrize(
    "path", sorted(GAMES.glob("enumeration/*.nfg")), ids=lambda path: path.stem
)
def test_listed_equilibria_are_found_and_certified(path):
    result = solve(path, all=True)
    found, payoffs = profiles(result), oracle.read_nfg(path)
    listed = json.loads(path.with_suffix(".equilibria.json").read_text())
    assert result.complete and all(oracle.is_among(each, found) for each in listed)
    assert all(each.certified and each.isolated for each in result.equilibria)
    assert max(oracle.relative_epsilon(payoffs, each) for each in found) < 1e-13
    assert sum(each.index for each in result.equilibria) == 1


@pytest.mark.parametrize(
    "shape",
    [(2, 2, 2), (3, 3, 3), (2, 3, 4), (2, 2, 2, 2), (2, 2, 2, 2, 2), (4, 5)],
    ids=lambda shape: "x".join(map(str, shape)),
)
def test_generic_games_have_indices_that_sum_to_one(shape):
    rng = np.random.default_rng(2)
    for _ in range(60):
        game = Game(families.generic(rng, shape))
        result = solve(game, all=True, threads=1)
        found = profiles(result)
        assert result.complete and len(found) % 2 == 1
        assert sum(each.index for each in result.equilibria) == 1
        for seed in range(6):
            assert oracle.is_among(
                solve(game, method="path", seed=seed).equilibria[0].probabilities, found
            )


def test_what_enumpoly_finds_is_in_the_list():
    import pygambit

    rng, compared = np.random.default_rng(3), 0
    for shape in [(2, 2, 2), (3, 3, 2), (2, 2, 2, 2)] * 35:
        game = Game(families.generic(rng, shape))
        found, theirs = profiles(solve(game, all=True)), to_pygambit(game)
        for each in pygambit.nash.enumpoly_solve(theirs).equilibria:
            profile = [[max(p, 0) for _, p in each[player]] for player in theirs.players]
            compared += 1
            assert oracle.is_among(profile, found, 1e-4)
    assert compared > 150


def test_a_complete_list_of_a_degenerate_game_misses_nothing():
    complete = 0
    for payoffs in families.without_pure(families.ties, 120, [(2, 2, 2), (2, 3, 2), (3, 3, 3)]):
        result = solve(game := Game(payoffs), all=True, threads=1)
        found = profiles(result)
        assert all(oracle.relative_epsilon(payoffs, each) < 1e-9 for each in found)
        assert result.complete != bool(result.open_supports)
        complete += result.complete
        for seed in range(5):
            (other,) = solve(game, method="path", seed=seed).equilibria
            played = [[at for at, p in enumerate(mix) if p > 0] for mix in other.probabilities]
            assert oracle.is_among(other.probabilities, found) or played in result.open_supports
    assert complete >= 5


def test_the_order_is_fixed_with_cheap_supports_first():
    path = GAMES / "enumeration" / "random_4x3_0.nfg"
    one, two = (profiles(solve(path, all=True, threads=threads)) for threads in (1, 2))
    sizes = [np.count_nonzero(np.concatenate(each)) for each in one]
    assert one == two and sizes == sorted(sizes)
    capped = solve(path, max_equilibria=7)
    assert (profiles(capped), capped.complete, capped.status) == (one[:7], False, "solved")


def test_a_time_limit_gives_what_was_found():
    game = draw("random", 5, 5)
    result = solve(game, all=True, time_limit=0.5)
    assert (result.status, result.complete) == ("time_limit", False)
    assert max(oracle.relative_epsilon(game.payoffs, each) for each in profiles(result)) < 1e-9


def test_an_all_zero_game_gives_its_corners_and_its_centre():
    result = solve(Game(np.zeros((3, 3, 3, 3))), all=True)
    assert (result.complete, len(result.equilibria)) == (False, 28)
    assert result.open_supports == [[[0, 1, 2]] * 3]
    assert not any(each.isolated for each in result.equilibria)


def test_a_flood_of_ties_is_cut_short():
    result = solve(Game(np.zeros((4, 5, 5, 5, 5))), all=True)
    assert result.complete is False and len(result.equilibria) <= 80
    assert any("left out" in note for note in result.notes)


def test_two_players_get_fractions_and_convex_sets():
    result = solve(Game(np.zeros((2, 3, 3))), all=True)
    assert (result.complete, result.enumerated) == (True, "extreme_equilibria")
    assert result.convex_sets == [list(range(9))]
    capped = solve(Game(np.zeros((2, 3, 3))), max_equilibria=4)
    assert (capped.complete, len(capped.equilibria)) == (False, 4)


def test_two_player_lists_are_gambits():
    import pygambit

    rng = np.random.default_rng(4)
    for shape, most in [((3, 3), 3), ((2, 4), 5), ((4, 3), 50), ((1, 3), 2)] * 10:
        game = Game(rng.integers(0, most, (2, *shape)).astype(float))
        result, theirs = solve(game, all=True), to_pygambit(game)
        expected = {
            tuple(Fraction(p) for player in theirs.players for _, p in each[player])
            for each in pygambit.nash.enummixed_solve(theirs).equilibria
        }
        found = [
            tuple(Fraction(p) for mix in each.exact for p in mix) for each in result.equilibria
        ]
        assert result.complete and sorted(found) == sorted(expected)
        for members in result.convex_sets:
            middle = [
                np.mean([result.equilibria[at].probabilities[i] for at in members], 0)
                for i in (0, 1)
            ]
            assert oracle.relative_epsilon(game.payoffs, middle) < 1e-12
