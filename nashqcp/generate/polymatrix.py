"""Polymatrix games, and the two-player classes that are played along their edges."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from nashqcp.generate import classes, functions
from nashqcp.generate.functions import Floats, choose
from nashqcp.generate.graphs import random_graph


def polymatrix(rng: Generator, players: int, actions: int) -> Floats:
    """A payoff is the sum of two-player games of one class, one for each edge of a graph."""
    subgame = choose(rng, _SUBGAMES)
    payoffs = np.zeros((players, *(actions,) * players))
    for first, second in np.argwhere(np.triu(random_graph(rng, players))).tolist():
        row, column = subgame(rng, actions)
        axes = [actions if player in (first, second) else 1 for player in range(players)]
        payoffs[first] += row.reshape(axes)
        # GAMUT looks up the second player's matrix with that player's action first.
        payoffs[second] += column.T.reshape(axes)
    return payoffs


def _actions(count: int) -> tuple[Floats, Floats]:
    """Each player's own action and the other's, counted from 1, at each cell."""
    own = np.indices((count, count)).astype(np.float64) + 1
    return own, own[::-1]


def _for_each_player(values: Floats) -> Floats:
    return values.reshape(2, 1, 1)


def _zero_sum(rng: Generator, count: int) -> Floats:
    return rng.uniform(-100, 100, (count, count)) * _for_each_player(np.array([1.0, -1.0]))


def _majority_voting(rng: Generator, count: int) -> Floats:
    values: Floats = rng.uniform(-100, 100, (2, count))
    return values[:, np.indices((count, count)).min(axis=0)]


def _travelers_dilemma(rng: Generator, count: int) -> Floats:
    own, other = _actions(count)
    return np.where(own < other, own + rng.uniform(1, count), other)


def _minimum_effort(rng: Generator, count: int) -> Floats:
    (own, other), gain = _actions(count), rng.uniform(0, 100)
    least: Floats = np.minimum(own, other)
    return rng.uniform(-100, 100) + gain * least - rng.uniform(0, gain) * own


def _guess_two_thirds(rng: Generator, count: int) -> Floats:
    own, other = _actions(count)
    return np.select([own < other, own > other], [100.0, 0.0], 50.0)


def _dispersion(rng: Generator, count: int) -> Floats:
    (own, other), (worse, better) = _actions(count), np.sort(rng.uniform(-100, 100, 2))
    return np.where(own == other, float(worse), float(better))


def _grab_the_dollar(rng: Generator, count: int) -> Floats:
    (own, other), (tie, late, early) = _actions(count), np.sort(rng.uniform(-100, 100, 3))
    return np.select([own < other, own > other], [float(early), float(late)], float(tie))


def _war_of_attrition(rng: Generator, count: int) -> Floats:
    own, other = _actions(count)
    costs = [cheapest := rng.uniform(1, 100), dearest := rng.uniform(cheapest, 100)]
    prizes = [smallest := rng.uniform(dearest, 1000), rng.uniform(smallest, 1000)]
    cost, prize = (_for_each_player(rng.uniform(low, high, 2)) for low, high in (costs, prizes))
    payoffs: Floats = prize * (1 + np.sign(own - other)) / 2 - cost * (np.minimum(own, other) - 1)
    return payoffs


def _cournot(rng: Generator, count: int) -> Floats:
    own, other = _actions(count)
    costs = np.stack([functions.increasing(rng, 1, count)(quantity) for quantity in own])
    return own * functions.increasing(rng, 2, 2 * count)(own + other) - costs


def _location(rng: Generator, count: int) -> Floats:
    base, street = int(rng.integers(1, 5001)), rng.uniform(0, 1000)
    transport, ends = rng.uniform(1, base), rng.uniform(0, street)
    lead = (2 * rng.uniform(0, ends) - ends) * _for_each_player(np.array([1.0, -1.0]))
    own, other = (base - 1 + action for action in _actions(count))
    shared = own * (street + lead) / 2 + own * (other - own) / (2 * transport)
    undercut = transport * (street - ends)
    return np.select(
        [own > other + undercut, other > own + undercut], [0 * own, street * own], shared
    )


_SUBGAMES: tuple[Callable[[Generator, int], Floats], ...] = (
    lambda rng, count: rng.uniform(-100, 100, (2, count, count)),
    lambda rng, count: classes.covariant(rng, 2, count),
    lambda rng, count: classes.bertrand(rng, 2, count),
    lambda rng, count: classes.local_effect(rng, 2, count, "arc"),
    lambda rng, count: classes.local_effect(rng, 2, count, "edge"),
    lambda rng, count: classes.local_effect(rng, 2, count, "node"),
    lambda rng, count: classes.graphical(rng, 2, count),
    lambda rng, count: polymatrix(rng, 2, count),
    _zero_sum,
    _majority_voting,
    _travelers_dilemma,
    _minimum_effort,
    _guess_two_thirds,
    _dispersion,
    _grab_the_dollar,
    _war_of_attrition,
    _cournot,
    _location,
)
