"""--pure."""

import families
import numpy as np
import oracle
import pytest
from running import SAMPLES, run, solved

from nashqcp import Game, UsageError, solve


def test_every_pure_equilibrium_is_listed():
    rng = np.random.default_rng(0)
    for shape in [*families.SHAPES, (4,)] * 10:
        result = solve(Game(payoffs := families.ties(rng, shape)), pure=True)
        assert (result.complete, result.enumerated) == (True, "pure_equilibria")
        assert len({str(e.exact) for e in result.equilibria}) == oracle.count_pure_equilibria(
            payoffs
        )
        assert all(
            max(oracle.exact_gains(payoffs, e.probabilities)) == 0 for e in result.equilibria
        )


def test_a_game_with_none_is_solved():
    (record,) = solved(SAMPLES / "inspection.nfg", "--pure")
    assert (record["status"], record["equilibria"], record["complete"]) == ("solved", [], True)
    assert (
        "0 pure equilibria"
        in run("solve", SAMPLES / "inspection.nfg", "--pure", "--format", "text").stdout
    )


def test_with_other_flags():
    result = solve(game := Game(np.zeros((2, 3, 3))), pure=True, max_equilibria=4)
    assert (len(result.equilibria), result.complete) == (4, False)
    with pytest.raises(UsageError):
        solve(game, pure=True, solver="scip")
