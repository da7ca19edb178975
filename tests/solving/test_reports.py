"""The answers in games/reports/ANSWERS.tsv, to games on which other solvers failed."""

import itertools
import math
from fractions import Fraction

import oracle
import pytest
from running import GAMES

from nashqcp import solve

EXTREME = {
    "one_cell_zero": ["1 | 1"],
    "dup_rows_fractions": ["0 0 1 0 0 0 | 0 0 1 0 0 0"],
    "outlier_3x3": ["0 1 0 | 1 0 0", "0 1 0 | 0 1 0", "0 1 0 | 0 0 1"],
    "empty_4x4_a": [
        f"{row} | {column}"
        for row, column in itertools.product(["1/2 0 1/2 0", "1/3 1/3 0 1/3"], repeat=2)
    ],
    "unreachable_3x2": ["1 0 0 | 1 0", "4/5 1/5 0 | 2/3 1/3", "0 1/3 2/3 | 1/3 2/3"],
    "segment_2x2": ["0 1 | 1 0", "2/7 5/7 | 1 0"],
    "empty_6x6": ["0 0 1/3 0 1/3 1/3 | 0 0 1/3 0 1/3 1/3"],
    "degenerate_3x2": ["1 0 0 | 1 0", "1 0 0 | 2/3 1/3", "0 1/3 2/3 | 1/3 2/3"],
}


def everything(name):
    """All the equilibria, with the oracle's word on every claim of exactness."""
    path = GAMES / "reports" / f"{name}.nfg"
    result = solve(path, all=True)
    for found in result.equilibria:
        gain = max(oracle.exact_gains(oracle.read_nfg(path), found.exact or found.probabilities))
        assert gain == 0 if found.exact else gain < 1e-9
    return result


def spelt(result):
    return sorted(" | ".join(map(" ".join, found.exact)) for found in result.equilibria)


def pure(result):
    profiles = (found.probabilities for found in result.equilibria)
    return {
        tuple(mix.index(1) + 1 for mix in each)
        for each in profiles
        if all(1 in mix for mix in each)
    }


@pytest.mark.parametrize("name", EXTREME)
def test_extreme_equilibria(name):
    result = everything(name)
    assert result.complete and spelt(result) == sorted(EXTREME[name])


@pytest.mark.parametrize(("name", "count"), [("eq75_large", 75), ("eight_extreme_3x5", 8)])
def test_counts(name, count):
    result = everything(name)
    assert result.complete and len(set(spelt(result))) == len(result.equilibria) == count


@pytest.mark.parametrize(
    ("name", "value"), [("cycling_9x9", 0.7587289079), ("empty_4x4_thirds", -24.999999981)]
)
def test_values_of_constant_sum_games(name, value):
    result = everything(name)
    assert result.complete and [e.payoffs[0] for e in result.equilibria] == [
        pytest.approx(value, abs=1e-9)
    ]


def test_a_segment_is_one_convex_set():
    assert everything("segment_2x2").convex_sets == [[0, 1]]
    assert everything("outlier_3x3").convex_sets == [[0, 1, 2]]


def test_sym3_enumpoly_loop():
    assert pure(everything("sym3_enumpoly_loop")) == set(itertools.permutations((1, 2, 3)))


def test_nine_eq_2x2x2():
    result = everything("nine_eq_2x2x2")
    mixed = {"1/2 1/2 1", "1/3 1 1/4", "0 1/4 1/3", "2/5 1/2 1/3", "1/2 2/5 1/4"}
    firsts = [" ".join(mix[0] for mix in found.exact) for found in result.equilibria]
    assert result.complete and sorted(firsts) == sorted(
        {"1 1 1", "1 0 0", "0 1 0", "0 0 1", *mixed}
    )


def test_irrational_2x2x2():
    result = everything("irrational_2x2x2")
    (found,) = result.equilibria
    q = (Fraction(math.isqrt(601 * 10**80), 10**40) - 13) / 24
    truth = (9 * q - 1) / (7 * q + 2), q, (2 - 3 * q) / (q + 1)
    assert result.complete and found.certified and found.exact is None
    errors = [abs(Fraction(mix[0]) - p) for mix, p in zip(found.probabilities, truth, strict=True)]
    assert max(errors) <= found.radius < 1e-12


def test_missed_4x4x2():
    result = everything("missed_4x4x2")
    isolated = [found.probabilities for found in result.equilibria if found.isolated]
    expected = [
        [[0, 1, 0, 0], [1, 0, 0, 0], [0, 1]],
        [[0, 1, 0, 0], [0.806122, 0, 0.193878, 0], [0.532567, 0.467433]],
        [[0.071524, 0.928476, 0, 0], [0.702066, 0, 0.297934, 0], [0.521113, 0.478887]],
        [[0.120275, 0.669059, 0, 0.210666], [0.547036, 0, 0.452964, 0], [0.275185, 0.724815]],
    ]
    assert len(isolated) == 4 and all(oracle.is_among(each, isolated) for each in expected)
    assert (result.complete, result.open_supports) == (False, [[[0, 3], [2], [1]]])
    segment = [found.probabilities[0][0] for found in result.equilibria if not found.isolated]
    assert 1 < len(segment) < 6 and 281 / 508 - 1e-12 <= min(segment) < 1
    best = solve(GAMES / "reports" / "missed_4x4x2.nfg", objective="welfare").objective
    assert best.optimal and best.value >= 2585


def test_curve_2x2x2():
    result = everything("curve_2x2x2")
    assert pure(result) == {(1, 2, 1), (2, 1, 1), (2, 2, 2)}
    assert result.complete is False and [[0, 1]] * 3 in result.open_supports
    inside = [found for found in result.equilibria if min(map(min, found.probabilities)) > 0]
    assert 0 < len(inside) < 10 and not any(found.isolated for found in inside)
