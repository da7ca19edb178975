"""A tree as the judge and the methods take it. Its profile has a mix for each information set."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from nashqcp.games.interface import Assessment, Profile
from nashqcp.games.table.conditioning import range_around
from nashqcp.games.tree.nodes import LEAF, Nodes
from nashqcp.games.tree.sequences import Sequences
from nashqcp.games.tree.subgames import Layout, Part
from nashqcp.labels import distinct
from nashqcp.numerics.doubles import finite

if TYPE_CHECKING:
    from nashqcp.game import Floats

T = TypeVar("T")
_NEAR_ZERO = 100  # Times the usual difference. Such payoffs stay as they are.
_WIDE = 1e4  # With a range of so many live ranges, a double may hide what matters.
FORGIVEN = 1e-4
"""Of a stake, which here has payoffs that no action changes: at 1e-9, only their rounding."""


class Tree:
    """Player i's payoff at a leaf is `centres[i] + scales[i] * values[leaf, i]`."""

    kind = "tree"
    is_one_matrix = False

    def __init__(self, nodes: Nodes, players: Sequence[str], title: str) -> None:
        self.nodes, self.players, self.title = nodes, distinct(players, "Player"), title
        self.source: str | None = None
        self.digest: str | None = None
        self.notes: list[str] = []
        self.strategies: list[list[str]] = []
        self.shape = tuple(len(own.actions) for own in nodes.sets)
        self.first = [0, *itertools.accumulate(self.shape)]
        self.sets_of: list[list[int]] = [[] for _ in players]
        """Each player's sets, by their numbers."""
        for at in sorted(range(len(nodes.sets)), key=lambda at: nodes.sets[at].number):
            self.sets_of[nodes.sets[at].player].append(at)
        owners = np.array([own.player for own in nodes.sets], np.intp)
        self.layout = Layout(
            nodes.parents,
            nodes.branches,
            nodes.places,
            self._chances(),
            np.array(self.first),
            owners,
        )
        self._condition()
        self.whole = Part(self.layout, self.values)

    def by_player(self, each_set: Sequence[T]) -> list[list[T]]:
        return [[each_set[at] for at in own] for own in self.sets_of]

    def by_set(self, each_player: Sequence[Sequence[T]]) -> list[T]:
        placed = dict(
            zip(itertools.chain(*self.sets_of), itertools.chain(*each_player), strict=True)
        )
        return [placed[at] for at in range(len(placed))]

    def split(self, flat: Sequence[T]) -> list[list[T]]:
        return [list(flat[start:end]) for start, end in itertools.pairwise(self.first)]

    def assess(self, profile: Profile) -> Assessment:
        payoffs, gains, stakes = self.whole.assess(flat := flattened(profile))
        if self._is_wide:
            # A huge payoff elsewhere must not raise the stake, whether or not it is the usual one.
            stakes = [*map(min, stakes, Part(self.layout, self.values - payoffs).assess(flat)[2])]
            gains = self._exact_gains(profile)
        units = zip(self._offsets, self.scales, payoffs, strict=True)
        payoffs = [finite(offset + scale * u) for offset, scale, u in units]
        return profile, payoffs, gains, [FORGIVEN * stake for stake in stakes]

    def assess_beliefs(self, behavior: Floats, beliefs: Floats) -> tuple[list[float], list[float]]:
        """Each player's greatest gain at any set, and stake; every node has a belief."""
        gains, stakes = self.whole.assess_beliefs(behavior, beliefs)
        return gains, [FORGIVEN * stake for stake in stakes]

    def live_range(self, player: int) -> float:
        return self.live_ranges[player]

    @cached_property
    def members(self) -> list[list[int]]:
        """Each set's nodes."""
        found: list[list[int]] = [[] for _ in self.shape]
        for node, place in enumerate(self.nodes.places.tolist()):
            if place >= 0:
                found[place].append(node)
        return found

    @cached_property
    def exact(self) -> Sequences:
        return Sequences.exact(self.whole, self.nodes, {})

    def _exact_gains(self, profile: Profile) -> list[float]:
        mixes = [[*map(Fraction, mix)] for mix in profile]
        losses, _ = self.exact.losses(
            np.array([p / sum(mix) for mix in mixes for p in mix], object)
        )
        at_set = [*map(sum, self.split(losses.tolist()))]
        totals = map(sum, self.by_player(at_set))
        return [
            float(total / Fraction(scale)) for total, scale in zip(totals, self.scales, strict=True)
        ]

    def _chances(self) -> Floats:
        nodes = self.nodes
        starts = np.cumsum([1, *(len(event.chances) for event in nodes.events)])
        listed = np.array([1.0, *(float(p) for event in nodes.events for p in event.chances)])
        above = nodes.places[nodes.parents]
        positions = np.where(
            above < LEAF, starts[np.maximum(LEAF - 1 - above, 0)] + nodes.branches, 0
        )
        chances: Floats = listed[positions]
        return chances

    def _condition(self) -> None:
        """Take off a typical payoff before rounding, so that no offset hides a difference."""
        leaves = np.flatnonzero(self.nodes.places == LEAF)
        used, positions = np.unique(self.nodes.outcomes[leaves], return_inverse=True)
        outcomes = [self.nodes.payoffs[at] for at in used.tolist()]
        self.is_constant_sum = len(self.players) == 2 and len({a + b for a, b in outcomes}) == 1
        self.values = np.zeros((len(self.nodes.places), len(self.players)))
        self.centres: list[Fraction] = []
        self.exact_ranges: list[Fraction] = []
        self.scales: list[float] = []
        self.ranges: list[float] = []
        self.live_ranges: list[float] = []
        for player, own in enumerate(zip(*outcomes, strict=True)):
            ordered = sorted({*own})
            # Not the median: in a tree, a penalty may stand at most of the leaves.
            steps = sorted((b - a, a) for a, b in itertools.pairwise(ordered)) or [
                (Fraction(1), ordered[0])
            ]
            step, usual = steps[(len(steps) - 1) // 2]
            centre = min(ordered, key=abs)
            centre *= abs(centre) > _NEAR_ZERO * step
            width = ordered[-1] - ordered[0] or Fraction(1)
            power = width.numerator.bit_length() - width.denominator.bit_length()
            scale = 2.0 ** min(max(power, -1000), 1000)
            working = {u: float((u - centre) / Fraction(scale)) for u in ordered}
            self.values[leaves, player] = np.array([*map(working.__getitem__, own)])[positions]
            self.centres.append(centre)
            self.exact_ranges.append(width)
            self.scales.append(scale)
            self.ranges.append(working[ordered[-1]] - working[ordered[0]])
            near = [u - usual for u in ordered]
            around = np.array([float(u / Fraction(scale)) for u in near])
            self.live_ranges.append(
                range_around(around, np.array([0, float(step / Fraction(scale))]))
                if len(near) > 1
                else 0.0
            )
        self._offsets = [*map(float, self.centres)]
        self._is_wide = any(
            a > _WIDE * b for a, b in zip(self.ranges, self.live_ranges, strict=True)
        )


def flattened(profile: Profile) -> Floats:
    return np.fromiter(itertools.chain.from_iterable(profile), np.float64)
