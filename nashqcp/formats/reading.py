"""From a file's name to its game."""

import os

from nashqcp.errors import InputError, UsageError
from nashqcp.formats.registry import parse
from nashqcp.formats.text import source
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.limits import Limits
from nashqcp.game import Game

READERS = ("auto", "pygambit")


def read_game(
    path: str | os.PathLike[str],
    *,
    reader: str = "auto",
    max_payoffs: int = Limits.max_payoffs,
    max_bytes: int = Limits.max_bytes,
    max_digits: int = Limits.max_digits,
) -> Game:
    """Read a game in any format of docs/formats.md; `-` is standard input.

    Raises InputError, with the file, the line and the cause, if there is no such game.
    """
    if reader not in READERS:
        raise UsageError(f"--reader must be one of {', '.join(READERS)}")
    return read_source(os.fspath(path), None, reader, Limits(max_payoffs, max_bytes, max_digits))


def read_source(name: str, data: bytes | None, reader: str, limits: Limits) -> Game:
    """Read the game called `name`: from `data` if that is loaded already, else from the file."""
    try:
        data = source.load(name, limits) if data is None else data
        game: Game = parse(Document(source.decompress(data, limits), name, limits, reader))
    except InputError as error:
        raise error.within(name) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this game", source=name) from None
    game.source, game.digest = name, source.digest(data)
    return game
