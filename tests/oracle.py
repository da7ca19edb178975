"""Judges answers without any of nashqcp's code: its own reader, and regret in fractions."""

import itertools
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np


def read_nfg(path):
    """Exact payoffs[player, s1, ..., sn] of a clean .nfg file, in either form."""
    text = re.sub(r'"(?:[^"\\]|\\.)*"', "L", Path(path).read_text(encoding="utf-8"))
    tokens = re.findall(r"[{}]|[^\s{},]+", text.partition("====")[0])
    nested = [[]]
    for token in tokens:
        if token == "{":
            nested.append([])
        elif token == "}":
            nested[-2].append(nested.pop())
        else:
            nested[-1].append(token)
    _, _, _, _, _, counts, *body = nested[0]
    shape = [len(count) if isinstance(count, list) else int(count) for count in counts]
    body = body[1:] if body[0] == "L" else body
    if isinstance(body[0], list):
        outcomes = [["L"] + ["0"] * len(shape), *body[0]]
        body = [payoff for number in body[1:] for payoff in outcomes[int(number)][1:]]
    payoffs, numbers = np.empty((len(shape), *shape), dtype=object), iter(body)
    for backwards in itertools.product(*map(range, reversed(shape))):
        for player in range(len(shape)):
            payoffs[(player, *reversed(backwards))] = Fraction(next(numbers))
    return payoffs


def exact_gains(payoffs, profile):
    """What each player gains by deviating, by the definition."""
    mixes = [[Fraction(p) for p in mix] for mix in profile]
    assert [len(mix) for mix in mixes] == list(payoffs.shape[1:])
    assert all(min(mix) >= 0 and abs(sum(mix) - 1) < 1e-12 for mix in mixes)
    gains = []
    for player, mix in enumerate(mixes):
        choices = [[(s, p) for s, p in enumerate(other) if p] for other in mixes]
        values = []
        for own in range(len(mix)):
            choices[player] = [(own, 1)]
            cells = (tuple(zip(*cell, strict=True)) for cell in itertools.product(*choices))
            values.append(sum(math.prod(ps) * _exact(payoffs[player][at]) for at, ps in cells))
        gains.append(max(values) - sum(p * value for p, value in zip(mix, values, strict=True)))
    return gains


def relative_epsilon(payoffs, profile):
    """In floating point, for many or large games."""
    payoffs, worst = np.asarray(payoffs, dtype=float), 0.0
    assert all(min(mix) >= 0 and abs(sum(mix) - 1) < 1e-12 for mix in profile)
    for player, table in enumerate(payoffs):
        values = np.moveaxis((table - table.min()) / (np.ptp(table) or 1), player, 0)
        for other in reversed(range(len(profile))):
            if other != player:
                values = values @ np.array(profile[other])
        worst = max(worst, values.max() - values @ np.array(profile[player]))
    return worst


def has_pure_equilibrium(payoffs):
    return count_pure_equilibria(payoffs) > 0


def count_pure_equilibria(payoffs):
    content = [table == table.max(axis=at, keepdims=True) for at, table in enumerate(payoffs)]
    return int(np.all(content, axis=0).sum())


def distance(first, second):
    return max(abs(np.concatenate(first).astype(float) - np.concatenate(second).astype(float)))


def is_among(profile, profiles, within=1e-6):
    return any(distance(profile, other) < within for other in profiles)


def _exact(number):
    return Fraction(number.item() if isinstance(number, np.generic) else number)


def solve_exactly(rows):
    """The one solution of equations [coefficients..., right-hand side], or None."""
    rows, unknowns = [[*map(Fraction, row)] for row in rows], len(rows[0]) - 1
    for at in range(unknowns):
        rows[at:] = sorted(rows[at:], key=lambda row: not row[at])
        if at >= len(rows) or not rows[at][at]:
            return None
        line = [entry / rows[at][at] for entry in rows[at]]
        rows = [[a - row[at] * b for a, b in zip(row, line, strict=True)] for row in rows]
        rows[at] = line
    return [row[-1] for row in rows]


def corner_mixes(table):
    """For table[reply, own strategy]: each mix that its ties pin down, with the best replies."""
    table, corners = [[*map(_exact, row)] for row in table], {}
    count = len(table[0])
    for size in range(1, min(count, len(table)) + 1):
        for own in itertools.combinations(range(count), size):
            for first, *others in itertools.combinations(table, size):
                ties = [[*(row[at] - first[at] for at in own), 0] for row in others]
                if (found := solve_exactly([[1] * (size + 1), *ties])) and min(found) >= 0:
                    mix = tuple(found[own.index(at)] if at in own else 0 for at in range(count))
                    values = [np.dot(row, mix) for row in table]
                    if np.dot(first, mix) == max(values):
                        corners[mix] = {at for at, v in enumerate(values) if v == max(values)}
    return corners


def extreme_equilibria(payoffs):
    """Of a two-player game, by trying every square system."""
    rows, columns = corner_mixes(payoffs[1].T), corner_mixes(payoffs[0])
    return {
        (x, y)
        for (x, replies_to_x), (y, replies_to_y) in itertools.product(rows.items(), columns.items())
        if set(np.flatnonzero(x)) <= replies_to_y and set(np.flatnonzero(y)) <= replies_to_x
    }


def convex_sets(extreme):
    """The maximal products of more than one pair, by trying the partners of every set of rows."""
    rows, sets, frontier = {x for x, _ in extreme}, set(), [frozenset(y for _, y in extreme)]
    while frontier:
        columns = frontier.pop()
        for x in rows:
            shared = frozenset(y for y in columns if (x, y) in extreme)
            if shared and shared not in sets:
                sets.add(shared)
                frontier.append(shared)
    products = (
        frozenset((x, y) for x in rows if all((x, z) in extreme for z in ys) for y in ys)
        for ys in sets
    )
    return {product for product in products if len(product) > 1}


def expected_payoffs(payoffs, profile):
    cells = list(itertools.product(*(enumerate(map(Fraction, mix)) for mix in profile)))
    return [
        sum(
            math.prod(p for _, p in cell) * _exact(own[tuple(s for s, _ in cell)]) for cell in cells
        )
        for own in payoffs
    ]
