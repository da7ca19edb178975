"""Tells a file's format by its content, and hands it to that format's reader."""

import os
import re

from nashqcp.errors import InputError, UsageError
from nashqcp.formats import nfg, source
from nashqcp.formats.limits import Limits
from nashqcp.game import Game

READERS = ("auto", "pygambit")
_BLANK = rb"\s|\xc2\xa0"
_COMMENTS = re.compile(rb"(?:%s|(?:#|//).*)*+" % _BLANK)
_GAMBIT = re.compile(rb'(?i)([ne])fg(?:(?:%s)+\d+(?:%s)*(?:[a-z]\b|"|\Z)|\s*\Z)' % (_BLANK, _BLANK))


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
        game = _parse(source.decompress(data, limits), name, reader, limits)
    except InputError as error:
        raise error.within(name) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this game", source=name) from None
    game.source, game.digest = name, source.digest(data)
    return game


def _parse(data: bytes, name: str, reader: str, limits: Limits) -> Game:
    if data.startswith((b"\x93NUMPY", b"PK\3\4", b"PK\5\6")):
        from nashqcp.formats import arrays

        return (
            arrays.read_npz(data, limits) if data[0] == ord("P") else arrays.read_npy(data, limits)
        )
    text = source.decode(data)
    if b"<" in text[:100] and re.match(rb"\s*<(?:\?xml|!--|gambit)", text):
        from nashqcp.formats.gbt import embedded_game

        text = embedded_game(text)
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    if signature := _GAMBIT.match(text, start):
        if signature[1] in b"nN":
            return nfg.read(text, start, limits, shortcut=reader == "auto")
        from nashqcp.formats import efg

        return efg.read(text, start, limits)
    return _parse_unsigned(text, start, name, limits)


def _parse_unsigned(text: bytes, start: int, name: str, limits: Limits) -> Game:
    """The formats that are known by their comments, or by the look of their first line."""
    from nashqcp.formats import gam, gamut
    from nashqcp.formats.numbers import plain

    comments, opening = text[:start], plain(text[start : start + 200])
    if not opening and b"#" not in comments and b"/" not in comments:
        raise InputError("the file is empty")
    numeric = re.match(rb"\d+\s+\d+(?:\s|\Z)|\d+\s*\Z", opening)
    # Old action-graph files lack their signature and are only numbers, so the name must tell.
    graph = re.match(rb"(?i)\s*#\s*(b?)agg\b", comments) or re.search(
        rb"(?i)\.(b?)agg(?:\.\w+)?$", os.fsencode(name) if numeric else b""
    )
    if graph:
        from nashqcp.formats import agg

        return agg.read(text, limits, bayesian=bool(graph[1]))
    if re.match(rb"\[[\d\s,]+(?:\]\s*(?::|\Z)|\Z)", opening) and re.search(rb"\d", opening):
        return gamut.read_simple(text, start, limits)
    if re.match(rb"(?i)\(\s*(?:[-+]?[\d.]|nan|-?inf)[^\s,()]*\s*(?:,|\Z)", opening):
        return gamut.read_matrix(text, start, limits)
    if not opening or (b"GAMUT" in comments and re.search(rb"Actions:\s*\[", comments)):
        raise gamut.refuse_without_rows(text, start, limits)
    if numeric:
        return gam.read(text, start, limits)
    from nashqcp.formats import table

    return table.read(text, limits)
