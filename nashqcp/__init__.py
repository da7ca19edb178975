"""Fast, checked Nash equilibria of games with any number of players.

>>> import nashqcp
>>> pennies = nashqcp.Game.from_arrays([[1, -1], [-1, 1]], [[-1, 1], [1, -1]])
>>> nashqcp.solve(pennies).equilibria[0].probabilities
[[0.5, 0.5], [0.5, 0.5]]
"""

import importlib

__version__ = "1.0.0"

# Names are imported on first use, so that the command line can set up NumPy before it loads.
_HOMES = {
    "Equilibrium": "result",
    "Game": "game",
    "InputError": "errors",
    "NashqcpError": "errors",
    "Objective": "result",
    "OutputError": "errors",
    "Result": "result",
    "SymmetricGame": "games.symmetric.game",
    "UsageError": "errors",
    "read_game": "formats.reading",
    "solve": "policy",
}
__all__ = [
    "Equilibrium",
    "Game",
    "InputError",
    "NashqcpError",
    "Objective",
    "OutputError",
    "Result",
    "SymmetricGame",
    "UsageError",
    "read_game",
    "solve",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nashqcp.errors import InputError, NashqcpError, OutputError, UsageError
    from nashqcp.formats.reading import read_game
    from nashqcp.game import Game
    from nashqcp.games.symmetric.game import SymmetricGame
    from nashqcp.policy import solve
    from nashqcp.result import Equilibrium, Objective, Result
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'nashqcp' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"nashqcp.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
