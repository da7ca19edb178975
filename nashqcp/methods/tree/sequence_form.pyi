from collections.abc import Callable

from nashqcp.game import Floats
from nashqcp.methods.tree.equations import TreeEquations

class SequenceEquations(TreeEquations):
    def is_constant_sum(self) -> bool: ...
    def interior_point(self, poll: Callable[[], None]) -> Floats | None: ...
