"""The formats that a game can be written in."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from nashqcp.formats import gam, gamut, nfg, table
from nashqcp.game import Game


class Writer(NamedTuple):
    write: Callable[[Game], Iterator[str]]
    suffix: str
    has_fractions: bool


WRITERS = {
    "nfg": Writer(nfg.write, ".nfg", has_fractions=True),
    "gamut": Writer(gamut.write_simple, ".game", has_fractions=False),
    "gam": Writer(gam.write, ".gam", has_fractions=False),
    "csv": Writer(table.write, ".csv", has_fractions=True),
}
