"""A payoff table from a spreadsheet: n strategy columns, n payoff columns, a row a profile."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nashqcp.errors import InputError, reason
from nashqcp.formats.sheets.numerals import looks_numeric, plain_numbers
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.numbers import by_position, read_payoffs
from nashqcp.formats.text.profile_rows import row_of_each_profile
from nashqcp.formats.text.spelling import profiles_in_order, rows_by_profile
from nashqcp.game import Game
from nashqcp.labels import excerpt, from_cell, to_cell, without_controls

_DELIMITERS = ("\t", ";", ",")
_SAMPLE_ROWS = 200
NOT_A_GAME = (
    "this is not a game in a known format (.nfg, .efg, .agg, .bagg, .gbt, GAMUT's outputs,"
    " a CSV or TSV payoff table, .npy, .npz)"
)


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read(file: Document) -> Game:
    text, limits = file.text.decode(), file.limits
    delimiter = _delimiter(text)
    title, header, rows = _sections(list(_rows(text, delimiter)))
    players = len(header.cells) // 2
    strategies, profiles = _strategies(rows, players)
    shape = [len(names) for names in strategies]
    lines = [row.line for row in rows]
    cells = plain_numbers([row.cells[players:] for row in rows], lines, delimiter)
    numbers = read_payoffs(cells, 0, len(cells), len(rows) * players, limits)
    limits.payoffs_in(shape)

    def name(profile: Sequence[int]) -> str:
        labels = (excerpt(names[at]) for names, at in zip(strategies, profile, strict=True))
        return f"({', '.join(labels)})"

    row_numbers = row_of_each_profile(profiles, shape, name, lines.__getitem__)
    positions = np.array([row_numbers * players + player for player in range(players)])
    return numbers.game(
        partial(by_position, positions),
        title=title,
        players=[from_cell(cell) for cell in header.cells[:players]],
        strategies=[[from_cell(label) for label in names] for names in strategies],
    )


def write(game: Game) -> Iterator[str]:
    def quoted(label: str) -> str:
        cell = to_cell(without_controls(label))
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;\t\n#]', cell) else cell

    header = [*game.players, *(f"{player} payoff" for player in game.players)]
    yield ",".join(map(quoted, header)) + "\n"
    profiles = profiles_in_order([[quoted(name) for name in names] for names in game.strategies])
    for profile, payoffs in zip(profiles, rows_by_profile(game, fractions=True), strict=True):
        yield ",".join([*profile, *payoffs]) + "\n"


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    """The rows that hold anything, each without its empty cells on the right."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            cells = [_bare(cell) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield _Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the table cannot be read ({reason(error)})", line) from None


def _bare(cell: str) -> str:
    # An accent or a space can be typed in two ways.
    cell = unicodedata.normalize("NFC", cell.strip().replace("\u00a0", " "))
    return cell[1:-1] if cell[:1] in "“„" and cell[-1:] in "”“" and len(cell) > 1 else cell


def _delimiter(text: str) -> str:
    """The one that gives the most rows ending in a number; ties go to the less ambiguous."""

    def payoff_rows(delimiter: str) -> int:
        found = 0
        try:
            for row in itertools.islice(_rows(text[: 2**20], delimiter), _SAMPLE_ROWS):
                found += len(row.cells) > 1 and looks_numeric(row.cells[-1])
        except InputError:
            pass
        return found

    scores = {delimiter: payoff_rows(delimiter) for delimiter in _DELIMITERS}
    if not (best := max(scores.values())):
        if re.match(r"(?:.*[,;\t]){3}", text[:2000].lstrip().partition("\n")[0]):
            raise InputError(
                "no row ends in a payoff; a table needs a header, then rows with a strategy"
                " for each player followed by a payoff for each"
            )
        raise InputError(NOT_A_GAME)
    # With decimal commas, a few damaged rows must not hand the choice to the comma.
    return next(delimiter for delimiter in _DELIMITERS if 2 * scores[delimiter] > best)


def _sections(rows: list[_Row]) -> tuple[str, _Row, list[_Row]]:
    """The title, the header and the profiles, without a margin or a column of row numbers."""
    widths = Counter(len(row.cells) for row in reversed(rows) if len(row.cells) > 1)
    width = max(widths, key=lambda cells: (widths[cells], cells))
    first = next(at for at, row in enumerate(rows) if len(row.cells) == width)
    while _is_heading(rows[first]) and len(rows) > first + 2 and _is_heading(rows[first + 1]):
        first += 1
    header, body = rows[first], rows[first + 1 :]
    if not body:
        raise InputError("the table has a header but no rows of payoffs", header.line)
    for row in body:
        if len(row.cells) != width:
            cause = f"expected {width} cells, as in the header, but found {len(row.cells)}"
            raise InputError(cause, row.line)
    margin = next(at for at in range(width) if any(row.cells[at] for row in rows[first:]))
    if (width - margin) % 2 and not header.cells[margin]:
        margin += 1
    if (width - margin) % 2:
        raise InputError(
            f"a payoff table needs a strategy column and a payoff column for each player,"
            f" but this one has {width - margin} columns",
            header.line,
        )
    if all(map(looks_numeric, header.cells[(width + margin) // 2 :])):
        raise InputError("the table needs a header that names its columns", header.line)
    title = "\n".join(" ".join(filter(None, row.cells)) for row in rows[:first])
    header, *body = (_Row(row.line, row.cells[margin:]) for row in rows[first:])
    return title, header, body


def _is_heading(row: _Row) -> bool:
    return not any(map(looks_numeric, row.cells[len(row.cells) // 2 :]))


def _strategies(rows: list[_Row], players: int) -> tuple[list[list[str]], NDArray[np.intp]]:
    """Labels in order of first appearance; in a shuffled table, whole numbers in their own."""
    columns = [[row.cells[player] for row in rows] for player in range(players)]
    for column in columns:
        if "" in column:
            raise InputError("a strategy cell is empty", rows[column.index("")].line)
    strategies = [list(dict.fromkeys(column)) for column in columns]
    listed = list(zip(*columns, strict=True))
    if math.prod(map(len, strategies)) == len(rows) and not any(
        listed == list(order)
        for order in (itertools.product(*strategies), profiles_in_order(strategies))
    ):
        for names in strategies:
            if all(re.fullmatch(r"-?\d{1,18}", name) for name in names):
                names.sort(key=int)
    places = [{name: at for at, name in enumerate(names)} for names in strategies]
    profiles = [[at[name] for name in column] for at, column in zip(places, columns, strict=True)]
    return strategies, np.array(profiles, dtype=np.intp).T
