"""Scaling, shifting, penalties and the order of strategies change no list, best value or claim."""

import os
from fractions import Fraction

import numpy as np
import oracle
import pytest

from nashqcp import Game, solve

SEEDS = range(int(os.environ.get("SEEDS", 60)))
SCORES = {"welfare": sum, "min-welfare": lambda u: -sum(u), "egalitarian": min}


def power(rng, low=-30):
    return Fraction(10) ** int(rng.integers(low, 31)) * int(rng.integers(1, 10))


def drawn(rng, shape, most):
    return np.vectorize(Fraction, otypes=[object])(
        rng.integers(0, most, (len(shape), *shape)).astype(object)
    )


def disguised(rng, payoffs):
    """The same game in other units and order, and where each strategy went."""
    shape, payoffs = payoffs.shape[1:], payoffs.copy()
    for own in payoffs:
        own *= power(rng) if rng.random() < 0.5 else 1
        own += power(rng) * int(rng.integers(-1, 2))
    for player in rng.integers(len(shape), size=rng.integers(3)):
        added = payoffs.take([0], axis=player + 1)
        added[player] -= power(rng)
        if rng.random() < 0.5:
            added[player - 1] -= power(rng)
        payoffs = np.concatenate([payoffs, added], axis=player + 1)
    orders = [rng.permutation(count) for count in payoffs.shape[1:]]
    places = [order.argsort()[:count] for order, count in zip(orders, shape, strict=True)]
    return payoffs[np.ix_(range(len(shape)), *orders)], places


def restored(profile, places):
    return tuple(
        tuple(Fraction(mix[at]) for at in own) for mix, own in zip(profile, places, strict=True)
    )


def check_best(payoffs, equilibria, exact):
    for name, score in SCORES.items():
        result = solve(Game.from_arrays(*payoffs), objective=name, threads=1)
        goal, sign = result.objective, -1 if name == "min-welfare" else 1
        best = max(score(oracle.expected_payoffs(payoffs, each)) for each in equilibria)
        assert goal.optimal and result.equilibria[0].certified, name
        if exact:
            assert sign * goal.bound >= best
            assert sign * goal.value >= best - Fraction(goal.tolerance)
        else:
            assert sign * goal.value == pytest.approx(float(best), rel=1e-6, abs=2 * goal.tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_two_players_against_the_exact_oracle(seed):
    rng = np.random.default_rng(seed)
    plain = drawn(rng, rng.integers(2, 4, 2), rng.choice([3, 6, 1000]))
    payoffs, places = disguised(rng, plain)
    expected, game = oracle.extreme_equilibria(plain), Game.from_arrays(*payoffs)
    result = solve(game, all=True, threads=1)
    listed = [restored(found.exact, places) for found in result.equilibria]
    assert result.complete and sorted(listed) == sorted(expected)
    sets = oracle.convex_sets(expected)
    assert {frozenset(listed[at] for at in members) for members in result.convex_sets} == sets
    assert [e.isolated for e in result.equilibria] == [
        not any(e in s for s in sets) for e in listed
    ]
    (one,) = solve(game, certify=True).equilibria
    assert (
        one.certified and max(oracle.exact_gains(plain, restored(one.probabilities, places))) < 1e-9
    )
    check_best(payoffs, [found.exact for found in result.equilibria], exact=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_players(seed):
    rng = np.random.default_rng(seed)
    plain = drawn(rng, rng.integers(2, 4, 3), 10**6)
    payoffs, places = disguised(rng, plain)
    before, after = (solve(Game.from_arrays(*u), all=True, threads=1) for u in (plain, payoffs))
    assert before.complete and after.complete and len(before.equilibria) == len(after.equilibria)
    for found in after.equilibria:
        profile = restored(found.probabilities, places)
        (twin,) = (e for e in before.equilibria if oracle.distance(e.probabilities, profile) < 1e-9)
        assert (found.certified, found.isolated, found.index) == (True, True, twin.index)
    whole = [
        [[Fraction(p) / sum(map(Fraction, mix)) for p in mix] for mix in e.probabilities]
        for e in after.equilibria
    ]
    check_best(payoffs, whole, exact=False)
