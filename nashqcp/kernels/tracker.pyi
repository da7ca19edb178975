from collections.abc import Callable

from nashqcp.game import Profile
from nashqcp.kernels.crew import Crew
from nashqcp.kernels.table import Table

class Tracker:
    jacobians: int
    def __init__(
        self, table: Table, common_scale: bool, poll: Callable[[], None], crew: Crew | None = None
    ) -> None: ...
    def follow(self, seed: int, budget: int, cautious: bool) -> Profile | None: ...
    def position(self) -> Profile: ...
