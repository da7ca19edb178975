from nashqcp.game import Floats
from nashqcp.methods.path.equations import Equations

class ArrayEquations(Equations):
    sizes: Floats
    def __init__(self, size: int, work: float) -> None: ...

def positive_parts(w: Floats, products: Floats) -> Floats: ...
