"""The check: how far a profile is from equilibrium, on the game's own payoffs."""

import math
import sys

from nashqcp.game import Game, Profile
from nashqcp.kernels.table import Table
from nashqcp.result import Equilibrium

_LARGEST = sys.float_info.max
_TRACE = 1e-5


def measure(game: Game, profile: Profile) -> Equilibrium:
    """Recompute payoffs and regret from the probabilities that will be printed."""
    return weigh(game, profile, math.inf)[0]


def weigh(game: Game, profile: Profile, tolerance: float) -> tuple[Equilibrium, bool]:
    """The measured profile, and whether each regret is within the tolerance."""
    if game.incentives is not game.payoffs:
        profile = [mix if _has_a_trace(mix) else summing_exactly(mix) for mix in profile]
    payoffs, gains, stakes = game.table.payoffs_and_gains(profile)
    epsilon = relative = 0.0
    within = True
    for player, gain in enumerate(gains):
        if gain:
            epsilon = max(epsilon, gain * game.scales[player])
            relative = max(relative, gain / game.ranges[player])
            # The stake is at hand, and settles it for any polished profile.
            within = (within and relative <= tolerance) and (
                gain / tolerance <= stakes[player]
                or gain / tolerance <= game.centred[player].live_range
            )
    if game.incentives is not game.working:
        payoffs = Table(game.working).payoffs_and_gains(profile)[0]
    if game.working is not game.payoffs:
        units = zip(game.offsets, game.scales, payoffs, strict=True)
        payoffs = [finite(offset + scale * payoff) for offset, scale, payoff in units]
    return Equilibrium(profile, payoffs, min(epsilon, _LARGEST), relative), within


def as_profile(weights: Profile) -> Profile | None:
    """Clip a solver's slightly negative probabilities and rescale; None if there is no sense."""
    clipped = [[weight if weight > 0 else 0.0 for weight in mix] for mix in weights]
    totals = [math.fsum(mix) for mix in clipped]
    if not all(0 < total < math.inf for total in totals):
        return None
    return [[weight / total for weight in mix] for mix, total in zip(clipped, totals, strict=True)]


def centroid(game: Game) -> Profile:
    return [[1 / count] * count for count in game.shape]


def distance(first: Profile, second: Profile) -> float:
    """The largest difference between two profiles in any probability."""
    mixes = zip(first, second, strict=True)
    return max(abs(a - b) for one, other in mixes for a, b in zip(one, other, strict=True))


def finite(number: float) -> float:
    """Strict JSON has no infinity, so what overflows is written as the largest double."""
    return max(-_LARGEST, min(number, _LARGEST))


def summing_exactly(mix: list[float]) -> list[float]:
    """The nearest multiples of 2^−53 that sum to 1.

    With payoffs near 1e12, a sum that misses 1 by a rounding error would show as regret.
    """
    units = [round(probability * 2**53) for probability in mix]
    units[units.index(max(units))] += 2**53 - sum(units)
    return [unit / 2**53 for unit in units]


def _has_a_trace(mix: list[float]) -> bool:
    """Whether a probability is so small that `summing_exactly` would cost it digits."""
    return any(0 < probability < _TRACE for probability in mix)
