from collections.abc import Sequence

from nashqcp.game import Floats

class Table:
    def __init__(self, payoffs: Floats) -> None: ...
    def bounds(self) -> list[tuple[float, float] | None]: ...
    def payoffs_and_gains(
        self, profile: Sequence[Sequence[float]]
    ) -> tuple[list[float], list[float]]: ...
