from nashqcp.games.interface import Profile

class Equations:
    def position(self) -> Profile: ...
