from collections.abc import Callable

from nashqcp.games.interface import Profile
from nashqcp.methods.path.equations import Equations

class Tracker:
    equations: Equations
    jacobians: int
    def __init__(self, equations: Equations, poll: Callable[[], None]) -> None: ...
    def follow(self, seed: int, budget: int, cautious: bool) -> Profile | None: ...
