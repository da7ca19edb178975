"""Trees without any of nashqcp's code: a reader, a generator, and best replies by brute force."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(eq=False)
class Node:
    where: tuple | None = None  # The player, from 0, and the set's number
    chances: list | None = None
    children: list = field(default_factory=list)
    paid: list = field(default_factory=list)


def parse(text):
    """The root and the number of players of a clean .efg text."""
    tokens = re.findall(r"[{}]|[^\s{},]+", re.sub(r'"(?:[^"\\]|\\.)*"', " L ", text))[::-1]
    known = {}

    def braces():
        tokens.pop()
        return [*iter(tokens.pop, "}")]

    def described(key):
        if tokens and tokens[-1] == "L":
            tokens.pop()
            known[key] = braces()
        return known.get(key, [])

    def node():
        kind, _, own, count = tokens.pop(), tokens.pop(), Node(), 0
        if kind == "p":
            own.where = int(tokens.pop()) - 1, int(tokens.pop())
            count = len(described(own.where))
        elif kind == "c":
            own.chances = [
                Fraction(p).limit_denominator(10**9) for p in described(("c", tokens.pop()))[1::2]
            ]
            count = len(own.chances)
        own.paid = [*map(Fraction, described(("t", tokens.pop())))] or [0] * players
        own.children = [node() for _ in range(count)]
        return own

    del tokens[-4:]
    players = len(braces())
    if tokens[-1] == "L":
        tokens.pop()
    return node(), players


def below(node):
    yield node
    for child in node.children:
        yield from below(child)


def mixes_of(record, found, field="behavior"):
    return {
        (player, own["number"]): [*map(Fraction, mix)]
        for player, (sets, mixes) in enumerate(
            zip(record["information_sets"], found[field], strict=True)
        )
        for own, mix in zip(sets, mixes, strict=True)
    }


def payoff(node, player, mixes):
    weights = node.chances or mixes.get(node.where, ())
    pairs = zip(weights, node.children, strict=True)
    return node.paid[player] + sum(p * payoff(child, player, mixes) for p, child in pairs if p)


def best_reply(starts, player, mixes):
    """The most that a player with perfect recall earns from these weighted nodes."""
    total, waiting, pending = 0, defaultdict(list), list(starts)
    while pending:
        weight, node = pending.pop()
        total += weight * node.paid[player]
        if node.where and node.where[0] == player:
            waiting[node.where].append((weight, node))
        else:
            pairs = zip(node.chances or mixes.get(node.where, ()), node.children, strict=True)
            pending += [(weight * p, child) for p, child in pairs if p]
    for where, members in waiting.items():
        total += max(
            best_reply([(weight, node.children[at]) for weight, node in members], player, mixes)
            for at in range(len(mixes[where]))
        )
    return total


def gain(starts, player, mixes):
    earned = sum(weight * payoff(node, player, mixes) for weight, node in starts)
    return best_reply(starts, player, mixes) - earned


def members(root):
    found = defaultdict(list)
    for node in below(root):
        if node.where:
            found[node.where].append(node)
    return found


def subgames(root):
    sets = members(root)
    for top in below(root):
        inside = {*below(top)}
        if all(inside.issuperset(sets[node.where]) for node in inside if node.where):
            yield top


def subgame_regret(root, players, mixes):
    assert all(min(mix) >= 0 and abs(sum(mix) - 1) < 1e-12 for mix in mixes.values())
    return max(
        gain([(1, top)], player, mixes) for top in subgames(root) for player in range(players)
    )


def sequential_regret(root, mixes, beliefs):
    """The beliefs must follow Bayes' rule from any node that could be known to be reached."""
    sets = members(root)
    for top in subgames(root):
        reach, pending = {}, [(Fraction(1), top)]
        while pending:
            weight, node = pending.pop()
            reach[node] = weight
            weights = node.chances or mixes.get(node.where, ())
            pending += [
                (weight * p, child) for p, child in zip(weights, node.children, strict=True)
            ]
        for where, nodes in sets.items():
            if total := sum(reach.get(node, 0) for node in nodes):
                assert all(
                    abs(reach[n] / total - b) < 1e-9
                    for n, b in zip(nodes, beliefs[where], strict=True)
                )
    assert all(abs(sum(own) - 1) < 1e-12 for own in beliefs.values())
    regrets = (
        gain([*zip(beliefs[w], nodes, strict=True)], w[0], mixes) for w, nodes in sets.items()
    )
    return max(regrets, default=0)


def random_tree(rng, top=None, depth=None):
    """Each move, chance's too, is seen by some of the players. Payoffs are below `top`."""
    players, top = int(rng.integers(1, 5)), top or int(rng.choice([3, 10, 10**6]))
    numbers, moves, counter = [{} for _ in range(players)], {}, itertools.count(1)
    depth, width = depth or int(rng.integers(2, 7)), 4 if rng.random() < 0.4 else 3
    lines = ['EFG 2 R "" { ' + " ".join(f'"P{at}"' for at in range(players)) + " }"]

    def outcome(chance):
        if rng.random() >= chance:
            return "0"
        return f'{next(counter)} "" {{ {" ".join(map(str, rng.integers(top, size=players)))} }}'

    def grow(public, views):
        if public not in moves:
            ends = len(public) >= depth or (len(public) > 1 and rng.random() < 0.15)
            sees = rng.random(players) < rng.choice([0.2, 0.5, 1.0], p=[0.4, 0.4, 0.2])
            count = int(rng.integers(2, width)) if rng.random() < 0.95 else 1
            moves[public] = ends, int(rng.integers(-1, players)), count, sees
        ends, mover, count, sees = moves[public]
        if ends or (len(public) > 1 and rng.random() < 0.05):
            lines.append(f't "" {outcome(0.97)}')
            return
        if mover < 0:
            weights = rng.integers(0, 4, count) + (rng.permutation(count) == 0)
            listed = " ".join(f'"c{at}" {w}/{sum(weights)}' for at, w in enumerate(weights))
            lines.append(f'c "" {next(counter)} "" {{ {listed} }} {outcome(0.1)}')
        else:
            number = numbers[mover].setdefault((public, views[mover]), 1000 - len(numbers[mover]))
            listed = " ".join(f'"a{at}"' for at in range(count))
            lines.append(f'p "" {mover + 1} {number} "" {{ {listed} }} {outcome(0.1)}')
        for at in range(count):
            seen = [(*view, at if sees[k] or k == mover else None) for k, view in enumerate(views)]
            grow((*public, at if sees.all() else None), seen)

    grow((), [()] * players)
    return "\n".join(lines) + "\n", top
