"""The table of counts: a count column and a payoff column for each strategy."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nashqcp.errors import InputError
from nashqcp.formats.counts.profiles import by_counts, profiles, rows_of_payoffs
from nashqcp.formats.sheets import headings
from nashqcp.formats.sheets.columns import Columns
from nashqcp.formats.sheets.long_table import quoted
from nashqcp.formats.sheets.numerals import read_columns
from nashqcp.formats.sheets.sheet import Row, Sheet
from nashqcp.formats.text.limits import Limits
from nashqcp.games.symmetric.game import SymmetricGame
from nashqcp.labels import excerpt, from_cell


def read(
    sheet: Sheet, header: Row, counted: list[int], paid: list[int], limits: Limits
) -> SymmetricGame:
    columns = Columns(
        itertools.dropwhile(lambda row: row[0] <= header.line, sheet.raw_rows()), header.cells
    )
    names, lines = [header.cells[at] for at in counted], columns.lines
    numbers = read_columns([columns.texts[at] for at in counted], lines, ",", limits).values
    numbers = numbers.reshape(len(counted), -1)
    players = int(numbers[:, 0].sum())
    if (
        wrong := (numbers % 1 != 0).any(0) | (numbers < 0).any(0) | (numbers.sum(0) != players)
    ).any():
        raise InputError(
            f"the counts of a row must be whole numbers that sum to {players}",
            lines[int(wrong.argmax())],
        )
    counts, texts = numbers.astype(np.int32), []
    (rows,) = rows_of_payoffs([players], [names], [counts], limits.max_payoffs, lines.__getitem__)
    for own, at in zip(counts, paid, strict=True):
        cells = columns.texts[at].split(b"\n")
        for unplayed in np.flatnonzero(own == 0).tolist():
            cells[unplayed] = b"0"
        texts.append(b"\n".join(cells))
    entries = read_columns(texts, lines, sheet.delimiter, limits).game(partial(_picked, rows))
    game = SymmetricGame([players], [[*map(from_cell, names)]], [entries])
    others = [name for at, name in enumerate(header.cells) if at not in (*counted, *paid)]
    if unused := [excerpt(name) for name in others if not headings.names_an_index(name)]:
        game.notes.append(f"these columns are not used: {', '.join(unused)}")
    return game


def write(given: Any) -> Iterator[str]:
    if len((game := by_counts(given)).shape) > 1:
        raise InputError(
            f"a table of counts has one role, not {len(game.shape)}; use --to gameanalysis",
            source=game.source,
        )
    (names,) = game.strategies
    yield ",".join(map(quoted, [*names, *(f"{name} payoff" for name in names)])) + "\n"
    for ((counts, payoffs),) in profiles(game):
        yield ",".join([*map(str, counts), *payoffs]) + "\n"


def _picked(rows: NDArray[np.intp], numbers: NDArray[Any]) -> NDArray[Any]:
    return numbers.reshape(rows.shape[1], -1)[np.arange(rows.shape[1]), rows].reshape(1, -1)
