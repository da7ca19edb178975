"""Finds the rectangles of payoffs on a sheet, with their labels and the players' names."""

import re
from typing import NamedTuple

from nashqcp.errors import InputError
from nashqcp.formats.sheets import headings
from nashqcp.formats.sheets.numerals import as_pair, is_payoff, is_surely_pair, looks_numeric
from nashqcp.formats.sheets.sheet import Row, is_remark
from nashqcp.labels import counted, from_cell

BLANKS = ("", "-", "–", "—", "n/a", "na", "nan")
"""What stands on the diagonal of a table of win rates."""


class Block(NamedTuple):
    title: str
    players: list[str]
    row_names: list[str] | None
    column_names: list[str] | None
    rows: list[Row]
    notes: list[str]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0].cells)


def runs(rows: list[Row]) -> list[list[Row]]:
    """The rows, parted wherever payoffs are followed by a gap or by more headings."""
    parts: list[list[Row]] = [[]]
    paid = False
    for at, row in enumerate(rows):
        again = paid and not row.cells[0] and row.cells == parts[-1][0].cells
        if paid and (again or row.after_gap or not _has_payoffs(row)):
            parts.append([])
            paid = False
        parts[-1].append(row)
        paid = paid or (
            _has_payoffs(row)
            and not _is_numbered_header(row, parts[-1][:-1], rows[at + 1 : at + 2])
        )
    return parts if paid or len(parts) == 1 else [*parts[:-2], parts[-2] + parts[-1]]


def block(rows: list[Row]) -> Block:
    """One rectangle, and what stands above it and to its left."""
    start = next((at for at, row in enumerate(rows) if _has_payoffs(row)), len(rows))
    above, body = rows[:start], [row for row in rows[start:] if not is_remark(row)]
    above = [row for row in above if not row.cells[-1].startswith(("#", "//"))]
    if not body:
        raise InputError("no row ends in a payoff", rows[-1].line)
    # A title may hold a number, but is narrower than what follows.
    while len(body) > 2 and _filled(body[0]) + 1 < min(map(_filled, body[1:3])):
        above.append(body.pop(0))
    if len(body) > 1 and _is_numbered_header(body[0], above, body[1:]):
        above.append(body.pop(0))
    margin = min(_indent(row) for row in body)
    players, side = ["", ""], [row.cells[margin] for row in body if row.cells[margin]]
    second = [row.cells[margin + 1 : margin + 2] for row in body]
    if len(side) == 1 < len(body) and not is_payoff(side[0]) and all(c and c[0] for c in second):
        players[0], margin = side[0], margin + 1
    body = [row._replace(cells=row.cells[margin:]) for row in body]
    header = above.pop() if above and _is_header(above[-1], body, margin) else None
    if header and above and _filled(above[-1]) == 1 and _indent(above[-1]) > margin:
        players[1] = above.pop().cells[-1]
    title = "\n".join(" ".join(filter(None, row.cells)) for row in above)
    cells = header.cells[margin:] if header else None
    return _labelled(Block(title, players, None, cells, body, []), header.line if header else 0)


def _labelled(found: Block, line: int) -> Block:
    """Part the labels from the payoffs."""
    header, body, players = found.column_names, found.rows, found.players
    width, side = max(len(row.cells) for row in body), [row.cells[0] for row in body]
    named = _has_row_names(header, side, width, line)
    row_names = [*map(from_cell, side)] if named else None
    body = [row._replace(cells=row.cells[named:]) for row in body]
    if header:
        # Under each heading there may be two columns, one for each player.
        doubled = width - named == 2 * len(names := [*filter(None, header[named:])]) and not any(
            is_surely_pair(cell) for cell in body[0].cells
        )
        doubled &= len(header) > 2 or not header[0]
        corner = header[0] if named and (len(header) >= width or doubled) else ""
        header = names if doubled else header[named and len(header) >= width :]
        if doubled:
            body = [_paired(row) for row in body]
        if (
            len(both := re.split(r" \\ ", corner)) == 2
            or len(both := re.split(r"\s*(?:[\\/|]|\bvs\b\.?)\s*", corner)) == 2
        ):
            players = [old or from_cell(new) for old, new in zip(players, both, strict=True)]
        header = [*map(from_cell, header)]
    return _without_totals(_even(Block(found.title, players, row_names, header, body, [])))


def _has_row_names(header: list[str] | None, side: list[str], width: int, line: int) -> bool:
    texts = sum(not is_payoff(cell) and cell.lower() not in BLANKS for cell in side)
    if 2 * texts > len(side) or (texts and header and not header[0]):
        return True
    if not header or texts:
        return False
    corner, others = header[0], header[1:]
    if len(header) < width or headings.names_an_index(corner) or re.search(r"[\\/]", corner):
        return True
    if others == side or (all(map(looks_numeric, others)) and not looks_numeric(corner)):
        return True
    rising = all(cell.isdecimal() for cell in side) and side == sorted(
        {*side}, key=lambda c: (len(c), c)
    )
    if rising and not is_series(header) and len(side) != width:
        raise InputError(
            "the first column could hold labels or payoffs; if labels, leave its heading empty, and"
            " if payoffs, add a column of labels",
            line,
        )
    return False


def is_series(names: list[str]) -> bool:
    """As a program numbers them: V1, V2 or A, B."""
    if all(len(name) == 1 for name in names):
        return [*map(ord, names)] == [*range(ord(names[0]), ord(names[0]) + len(names))]
    return len({re.sub(r"\d+$", "#", name) for name in names}) == 1


def _even(found: Block) -> Block:
    width = len(found.column_names or found.rows[0].cells)
    if not found.column_names and len(found.rows) > 2:
        width = max(width, len(found.rows[1].cells))
    for at, row in enumerate(found.rows):
        if len(row.cells) == at == width - 1 and len(found.rows) == width:
            row.cells.append("")  # The end of an empty diagonal
        if len(row.cells) != width:
            raise InputError(
                f"read as a grid or a matrix, each row needs {counted(width, 'cell')} of payoffs,"
                f" but this one has {len(row.cells)}",
                row.line,
            )
    return found


def _without_totals(found: Block) -> Block:
    """A last row or column that is headed as a total, and is one."""
    rows, notes, across, down = found.rows, [], found.column_names, found.row_names
    if down and headings.names_a_total(down[-1]) and _adds_up([row.cells[0] for row in rows]):
        rows, down = rows[:-1], down[:-1]
        notes.append("the last row is taken for totals, and left out")
    if across and headings.names_a_total(across[-1]) and _adds_up(rows[0].cells):
        rows, across = [row._replace(cells=row.cells[:-1]) for row in rows], across[:-1]
        notes.append("the last column is taken for totals, and left out")
    return found._replace(rows=rows, row_names=down, column_names=across, notes=notes)


def _adds_up(cells: list[str]) -> bool:
    try:
        *values, last = (float(cell.replace(",", ".").rstrip("% ")) for cell in cells)
    except ValueError:
        return False
    slack = 0.01 * max(map(abs, values), default=0)
    return len(values) > 1 and any(abs(last - sum(values) / n) <= slack for n in (1, len(values)))


def _paired(row: Row) -> Row:
    halves = zip(row.cells[::2], row.cells[1::2], strict=False)
    return row._replace(cells=[f"({first}; {second})" for first, second in halves])


def _has_payoffs(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell.lower() not in BLANKS]
    return bool(cells) and is_payoff(cells[-1]) and 2 * sum(map(is_payoff, cells)) >= len(cells)


def _is_numbered_header(row: Row, above: list[Row], following: list[Row]) -> bool:
    """Numbers can head the columns: beside an empty corner or one of text, or over pairs."""
    below = following[0] if following else None
    if below is None or (
        above and _filled(above[-1]) >= _filled(row) - 1 and _filled(above[-1]) > 1
    ):
        return False
    margin = _indent(below)
    corner, label = (
        each.cells[margin] if margin < len(each.cells) else "" for each in (row, below)
    )
    if not corner or re.search(r"\S\s*\\\s*\S", corner) or corner.startswith("Unnamed"):
        return True
    if not any(map(as_pair, row.cells)) and all(map(as_pair, below.cells[margin + 1 :] or [""])):
        return (
            not looks_numeric(below.cells[-1])
            or not is_payoff(corner)
            or len(row.cells) < len(below.cells)
        )
    if is_payoff(corner):
        return len(row.cells) == len(below.cells) - 1 and not is_payoff(label)
    worded, below_worded = (
        not all(map(is_payoff, filter(None, each.cells[margin + 1 :]))) for each in (row, below)
    )
    blank = any(cell.lower() in BLANKS for cell in row.cells[margin + 1 :])
    return is_payoff(label) or "/" in corner or (worded and not (below_worded or blank))


def _is_header(row: Row, body: list[Row], margin: int) -> bool:
    width = max(len(each.cells) for each in body)
    return 2 * _filled(row) >= width - 1 and (
        _filled(row) > 1 or (width == 2 and _indent(row) > margin)
    )


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _indent(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)
