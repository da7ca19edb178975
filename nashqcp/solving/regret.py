"""The check: how far a profile is from equilibrium, on the game's own payoffs."""

import math

from nashqcp.games.interface import AnyGame, Profile
from nashqcp.numerics.doubles import finite
from nashqcp.result import Equilibrium


def measure(game: AnyGame, profile: Profile) -> Equilibrium:
    """Recompute payoffs and regret from the probabilities that will be printed."""
    return weigh(game, profile, math.inf)[0]


def weigh(game: AnyGame, profile: Profile, tolerance: float) -> tuple[Equilibrium, bool]:
    """The measured profile, and whether each regret is within the tolerance."""
    profile, payoffs, gains, stakes = game.assess(profile)
    epsilon, relative, within = passes(game, gains, stakes, tolerance)
    return Equilibrium(profile, payoffs, epsilon, relative), within


def passes(
    game: AnyGame, gains: list[float], stakes: list[float], tolerance: float
) -> tuple[float, float, bool]:
    """The greatest gain in the file's units and as a share of the range, and the verdict."""
    epsilon = relative = 0.0
    within = True
    for player, gain in enumerate(gains):
        if gain:
            epsilon = max(epsilon, gain * game.scales[player])
            relative = max(relative, gain / game.ranges[player])
            # The stake is at hand, and settles it for any polished profile.
            within = (within and relative <= tolerance) and (
                gain / tolerance <= stakes[player] or gain / tolerance <= game.live_range(player)
            )
    return finite(epsilon), relative, within


def as_profile(weights: Profile) -> Profile | None:
    """Clip a solver's slightly negative probabilities and rescale; None if there is no sense."""
    clipped = [[weight if weight > 0 else 0.0 for weight in mix] for mix in weights]
    totals = [math.fsum(mix) for mix in clipped]
    if not all(0 < total < math.inf for total in totals):
        return None
    return [[weight / total for weight in mix] for mix, total in zip(clipped, totals, strict=True)]


def centroid(game: AnyGame) -> Profile:
    return [[1 / count] * count for count in game.shape]


def distance(first: Profile, second: Profile) -> float:
    """The largest difference between two profiles in any probability."""
    mixes = zip(first, second, strict=True)
    return max(abs(a - b) for one, other in mixes for a, b in zip(one, other, strict=True))
