"""Programs whose solutions are the equilibria of a game with payoffs in [0, 1].

`paper` is that of Ganzfried, "Fast Complete Algorithm for Multiplayer Nash Equilibrium"; for two
players it is the linear program of Sandholm, Gilpin and Conitzer. For each strategy s of player i:

    sum       Σ_s p_s = 1
    value     u_s = Σ_rest p_rest · payoff_i(s, rest)     over the opponents' pure profiles
    product   p_{s,rest} = p_s · p_rest                   for each profile of 2 to n − 1 players
    regret    r_s = u_i − u_s
    unused    p_s ≤ 1 − b_s
    best      r_s ≤ U_i b_s                               U_i is the range of i's payoffs
              p, u, r ≥ 0 and b binary

`compact` splits the opponents into two halves and has product variables within a half only.
It needs no u_s:   r_s = u_i − Σ_left Σ_right p_left · p_right · payoff_i(s, left, right).

`penalty` is `compact` without b. It minimises Σ p_s · r_s, which is 0 exactly at an equilibrium.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from nashqcp.methods.miqcp.normalize import Target
from nashqcp.methods.miqcp.program import Program, Sum
from nashqcp.solving.registry import FORMULATIONS

Players = tuple[int, ...]


class _Builder:
    def __init__(self, payoffs: NDArray[np.float64]) -> None:
        self.payoffs, self.shape = payoffs, payoffs.shape[1:]
        self.program = Program()
        self.p = self.program.probabilities = self.for_each_strategy("p")
        self.r = self.for_each_strategy("r")
        self.u = [self.program.variable(f"u_{i + 1}") for i in range(len(self.shape))]
        self._products: dict[Players, list[int]] = {(i,): own for i, own in enumerate(self.p)}
        for i, own in enumerate(self.p):
            self.program.equal(f"sum_{i + 1}", Sum([(1, p) for p in own]), 1)

    def strategies(self) -> Iterator[tuple[int, int, str]]:
        for i, count in enumerate(self.shape):
            for s in range(count):
                yield i, s, f"{i + 1}_{s + 1}"

    def for_each_strategy(self, letter: str, *, binary: bool = False) -> list[list[int]]:
        variables: list[list[int]] = [[] for _ in self.shape]
        for i, _, name in self.strategies():
            variables[i].append(self.program.variable(f"{letter}_{name}", binary=binary))
        return variables

    def products(self, players: Players) -> list[int]:
        """The probability of each pure profile of these players, the last changing fastest."""
        if players not in self._products:
            names, variables = self.program.names, []
            for p_s, p_rest in itertools.product(self.p[players[0]], self.products(players[1:])):
                name = names[p_s][1:] + "_" + names[p_rest][1:]
                variables.append(product := self.program.variable("p" + name))
                self.program.equal("product" + name, Sum([(1, product)], [(-1, p_s, p_rest)]))
            self._products[players] = variables
        return self._products[players]

    def value(self, i: int, s: int, left: Players, right: Players) -> tuple[Sum, float]:
        """What strategy s earns, as terms and a constant. Either half may be empty."""
        payoffs = self.payoffs[i].take(s, axis=i).ravel().tolist()
        if not right:
            return Sum(), payoffs[0]
        if not left:
            terms = zip(payoffs, self.products(right), strict=True)
            return Sum([term for term in terms if term[0]]), 0
        pairs = itertools.product(self.products(left), self.products(right))
        return Sum([], [(u, a, b) for u, (a, b) in zip(payoffs, pairs, strict=True) if u]), 0


def paper(build: _Builder) -> None:
    program, u_s = build.program, build.for_each_strategy("u")
    for i, s, name in build.strategies():
        value, constant = build.value(i, s, (), _opponents(i, build.shape))
        program.equal(f"value_{name}", Sum([*value.linear, (-1, u_s[i][s])]), -constant)
        program.equal(f"regret_{name}", Sum([(1, build.r[i][s]), (-1, build.u[i]), (1, u_s[i][s])]))
    for players in _paper_products(build.shape):
        build.products(players)
    _binaries(build)


def compact(build: _Builder) -> None:
    _bilinear_regrets(build)
    _binaries(build)


def penalty(build: _Builder) -> None:
    _bilinear_regrets(build)
    terms = [(1.0, build.p[i][s], build.r[i][s]) for i, s, _ in build.strategies()]
    build.program.minimize, build.program.stops_near_zero = Sum([], terms), True


def _binaries(build: _Builder) -> None:
    b, ranges = build.for_each_strategy("b", binary=True), [np.ptp(u) for u in build.payoffs]
    for i, s, name in build.strategies():
        build.program.at_most(f"unused_{name}", Sum([(1, build.p[i][s]), (1, b[i][s])]), 1)
        build.program.at_most(f"best_{name}", Sum([(1, build.r[i][s]), (-ranges[i], b[i][s])]))


def _bilinear_regrets(build: _Builder) -> None:
    for i, s, name in build.strategies():
        value, constant = build.value(i, s, *_halves(i, build.shape))
        linear = [(1, build.r[i][s]), (-1, build.u[i]), *value.linear]
        build.program.equal(f"regret_{name}", Sum(linear, value.quadratic), -constant)


def formulate(name: str, payoffs: NDArray[np.float64], target: Target | None = None) -> Program:
    """With a target, minimise minus its score: at an equilibrium, u_i is i's payoff."""
    build = _Builder(payoffs)
    globals()[name](build)
    program = build.program
    if target:
        if program.minimize:
            program.at_most("penalty", program.minimize)
        score = program.variable("score")
        for row, (constant, weights) in enumerate(target.rows, 1):
            terms = [(-weight, u) for weight, u in zip(weights, build.u, strict=True) if weight]
            program.at_most(f"goal_{row}", Sum([(1, score), *terms]), constant)
        program.minimize, program.stops_near_zero = Sum([(-1, score)]), False
    return program


def weight(name: str, shape: Sequence[int]) -> int:
    """Memory that the program would take, in linear terms, without building it."""
    payoffs = len(shape) * math.prod(shape)
    if FORMULATIONS[name].all_products:
        products = math.prod(count + 1 for count in shape) - 1 - math.prod(shape) - sum(shape)
        return payoffs + 30 * max(products, 0)
    return payoffs * (10 if len(shape) > 2 else 1)


def _opponents(player: int, shape: Sequence[int]) -> Players:
    return tuple(other for other in range(len(shape)) if other != player)


def _halves(player: int, shape: Sequence[int]) -> tuple[Players, Players]:
    others = _opponents(player, shape)
    return others[: len(others) // 2], others[len(others) // 2 :]


def _paper_products(shape: Sequence[int]) -> Iterator[Players]:
    """Every set of 2 to n − 1 players: the paper has them all, although not all are needed."""
    for size in range(2, len(shape)):
        yield from itertools.combinations(range(len(shape)), size)
