from collections.abc import Callable

from nashqcp.game import Floats
from nashqcp.games.interface import Profile
from nashqcp.games.symmetric.game import SymmetricGame
from nashqcp.methods.path.equations import Equations

class SymmetricEquations(Equations):
    def __init__(self, game: SymmetricGame, poll: Callable[[], None]) -> None: ...
    def polish(self, guess: Floats, mends: int) -> Profile | None: ...
    def root(self, guess: Floats) -> Floats | None: ...
