from collections.abc import Sequence

from nashqcp.game import Floats

def refuted(
    rows: Floats, equations: Sequence[bool], multipliers: Sequence[float], error: float = 0
) -> bool: ...
