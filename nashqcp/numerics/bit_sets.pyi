from collections.abc import Callable

class BitSets:
    count: int
    def __init__(self, bits: int) -> None: ...
    def members(self, index: int) -> list[int]: ...

def covering_pairs(
    first: BitSets, second: BitSets, bits: int, poll: Callable[[], None]
) -> list[tuple[int, int]]: ...
