"""What the judge and the proofs need of a game, however its payoffs are stored.

The path needs `methods.path.equations.Equations` as well.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from fractions import Fraction

Profile = list[list[float]]
"""Each player's probabilities."""
Support = tuple[tuple[int, ...], ...]
"""Some strategies of each player, by position."""
Assessment = tuple[Profile, list[float], list[float], list[float]]
"""A profile as it is to be printed, and each player's payoff, gain by deviating, and stake.

A stake is the mean size of the payoff differences that the gain is made of.
"""


class AnyGame(Protocol):
    """Gains, stakes and ranges are in working units: times `scales`, they are in the file's."""

    kind: str
    title: str
    source: str | None
    digest: str | None
    notes: list[str]
    players: tuple[str, ...]
    shape: tuple[int, ...]
    is_one_matrix: bool
    scales: list[float]
    ranges: list[float]

    @property
    def strategies(self) -> Sequence[Sequence[str]]: ...

    @property
    def is_constant_sum(self) -> bool: ...

    def assess(self, profile: Profile) -> Assessment: ...

    def live_range(self, player: int) -> float:
        """The range of the payoffs that can matter."""


def support_of(profile: Sequence[Sequence[float | Fraction]]) -> Support:
    return tuple([tuple(compress(range(len(mix)), mix)) for mix in profile])
