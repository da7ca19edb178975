"""Seeded games of the kinds that trouble solvers."""

import itertools

import numpy as np
from oracle import has_pure_equilibrium


def generic(rng, shape):
    return rng.random((len(shape), *shape))


def ties(rng, shape):
    return rng.integers(0, rng.integers(2, 5), (len(shape), *shape)).astype(float)


def duplicated(rng, shape):
    payoffs = generic(rng, shape)
    for player, count in enumerate(shape):
        payoffs = payoffs.take([*range(count), rng.integers(count)], axis=player + 1)
    return payoffs


def symmetric(rng, shape):
    players, actions = len(shape), max(shape)
    payoffs, drawn = np.empty((players, *(actions,) * players)), {}
    for profile in itertools.product(range(actions), repeat=players):
        for player, own in enumerate(profile):
            key = own, tuple(sorted(profile))
            payoffs[(player, *profile)] = drawn.setdefault(key, rng.integers(20))
    return payoffs


def zero_sum(rng, shape):
    payoffs = rng.integers(-3, 4, (len(shape), *shape)).astype(float)
    payoffs[-1] -= payoffs.sum(axis=0)
    return payoffs


def dummy(rng, shape):
    payoffs = generic(rng, shape)
    return np.stack([np.concatenate([payoffs, 0 * payoffs[:1]])] * 2, axis=-1)


def penalties(rng, shape):
    payoffs = 100 * generic(rng, shape)
    payoffs[rng.random(payoffs.shape) < 0.05] = -1e9
    return payoffs


DEGENERATE = [ties, duplicated, symmetric, zero_sum]
SHAPES = [(3, 3), (4, 5), (2, 2, 2), (3, 3, 3), (2, 3, 4), (4, 4, 4), (2, 2, 2, 2), (3, 3, 3, 3)]


def without_pure(family, count, shapes=SHAPES, seed=0):
    rng = np.random.default_rng(seed)
    drawn = (family(rng, shape) for shape in itertools.cycle(shapes))
    return itertools.islice((game for game in drawn if not has_pure_equilibrium(game)), count)
