"""Certificates hold, and can fail."""

from fractions import Fraction

import families
import numpy as np
import oracle
import pytest

from nashqcp import Game, read_game, solve
from nashqcp.generate.draw import draw
from nashqcp.proof.certify import certify
from nashqcp.solving.attempt import Attempt
from nashqcp.solving.options import Options
from nashqcp.solving.regret import measure

CENTRE = Fraction(2, 5)


def quadratic(discriminant, centre=CENTRE):
    """Fully mixed equilibria have p = q = r and (p − centre)² = discriminant."""
    payoffs = np.full((3, 2, 2, 2), Fraction(0))
    for p, q, r in np.ndindex(2, 2, 2):
        cell = 1 - p, 1 - q, 1 - r
        payoffs[0][cell], payoffs[1][cell] = p * (q - r), q * (p - r)
        payoffs[2][cell] = r * ((p - centre) * (q - centre) - discriminant)
    return Game.from_arrays(*payoffs)


def inner(result):
    return [found for found in result.equilibria if min(map(min, found.probabilities)) > 0]


def certified_at(game, p):
    profile = measure(game, [[p, 1 - p]] * 3)
    assert profile.relative_epsilon < 1e-9
    return certify(Attempt(game, Options()), profile)


def test_two_clear_roots_are_told_apart():
    result = solve(quadratic(Fraction(2, 10**8)), all=True)
    low, high = sorted(inner(result), key=lambda found: found.probabilities)
    assert low.certified and high.certified and low.index == -high.index
    for found, sign in ((low, -1), (high, 1)):
        assert abs(found.probabilities[0][0] - (0.4 + sign * 2**0.5 / 1e4)) <= found.radius + 1e-16


@pytest.mark.parametrize("gap", [Fraction(1, 10**12), Fraction(1, 10**18), Fraction(1, 10**30)])
def test_a_near_miss_is_not_certified(gap):
    game = quadratic(-gap)
    assert certified_at(game, 0.4).certified is False
    assert not any(found.certified for found in inner(solve(game, all=True)))


def test_a_double_root_is_closed_but_has_no_index():
    result = solve(quadratic(0), all=True)
    (found,) = inner(result)
    assert [[0, 1]] * 3 not in (result.open_supports or [])
    assert (found.exact, found.isolated, found.index) == ([["2/5", "3/5"]] * 3, True, None)


def test_two_roots_1e_9_apart_are_not_taken_for_one():
    game = quadratic(Fraction(1, 2 * 10**9) ** 2)
    result = solve(game, all=True)
    assert result.complete is False and [[0, 1]] * 3 in result.open_supports
    assert not any(found.isolated or found.certified for found in inner(result))
    assert certified_at(game, 0.4).certified is False


def test_two_equilibria_1e_9_apart_on_different_supports_are_both_listed():
    tiny = Fraction(1, 10**9)
    table = np.array([[tiny, 0], [0, 1 - tiny]], dtype=object)
    result = solve(Game.from_arrays(table, table), all=True, method="subdivide")
    assert result.complete
    assert [Fraction(found.exact[0][1]) for found in result.equilibria] == [0, 1, tiny]


def test_a_proof_is_about_the_files_numbers(save):
    text = 'NFG 1 R "" { "A" "B" } { 2 1 } 0.1 0 0.10000000000000000000001 0 '
    game = read_game(save(text))
    wrong = certify(Attempt(game, Options()), measure(game, [[1.0, 0.0], [1.0]]))
    assert wrong.certified is False
    assert [found.exact for found in solve(game, all=True).equilibria] == [[["0", "1"], ["1"]]]
    game = read_game(save('NFG 1 R "" { "A" "B" } { 2 2 } 0.1 0 0 1/3 0 1 0.2 0 '))
    assert solve(game, certify=True).equilibria[0].exact == [["1/4", "3/4"], ["2/3", "1/3"]]


def test_a_slightly_better_strategy_outside_the_support_is_noticed():
    payoffs = next(families.without_pure(families.generic, 1, [(2, 2, 2)]))
    (found,) = solve(Game(payoffs)).equilibria
    played = int(np.argmax(found.probabilities[0]))
    for bonus, expected in ((Fraction(1, 10**25), False), (0, True), (Fraction(-1, 10**25), True)):
        wider = np.vectorize(Fraction)(payoffs.take([0, 1, played], axis=1))
        wider[0, 2] += bonus
        game, (first, *others) = Game.from_arrays(*wider), found.probabilities
        proved = certify(Attempt(game, Options()), measure(game, [[*first, 0.0], *others]))
        assert proved.certified is expected


@pytest.mark.parametrize("family", [*families.DEGENERATE, families.generic])
def test_certificates_of_seeded_games(family):
    found = [
        (u, solve(Game(u), certify=True).equilibria[0]) for u in families.without_pure(family, 60)
    ]
    assert sum(each.certified for _, each in found) >= 57
    for payoffs, each in found:
        if each.exact:
            exact = [[Fraction(p) for p in mix] for mix in each.exact]
            assert max(oracle.exact_gains(payoffs, exact)) == 0
            assert oracle.distance(exact, each.probabilities) <= each.radius


@pytest.mark.parametrize("size", [(5, 10), (3, 40), (2, 150), (11, 2)])
def test_large_games_are_certified(size):
    (found,) = solve(
        draw("covariant", *size, correlation=-0.1), method="path", certify=True
    ).equilibria
    assert found.certified and found.radius < 1e-8


def test_the_radius_covers_a_rough_point():
    rough = certify(
        Attempt(game := quadratic(Fraction(2, 100)), Options()),
        measure(game, [[0.54142, 0.45858]] * 3),
    )
    assert rough.certified and 0.4 + 0.02**0.5 - 0.54142 <= rough.radius < 1e-3
