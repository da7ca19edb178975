"""Numbers as spreadsheets show them: with decimal commas, and digits in groups."""

import re

from nashqcp.errors import InputError
from nashqcp.formats.text.numbers import ambiguous_number, plain
from nashqcp.labels import excerpt

_NUMERIC = re.compile(r"[-+−–]?(?:[.,]?\d[\d.,'’\s]*(?:/\d+|e[-+−]?\d+)?|nan|inf(?:inity)?)", re.I)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# By decimal mark: what may group the digits, and the numbers that can be written so.
_GROUPING = {".": ", '’", ",": ". '’"}
_SPELLING = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}([{groups}])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, groups in _GROUPING.items()
}


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def plain_numbers(rows: list[list[str]], lines: list[int], delimiter: str) -> bytes:
    """The cells as a text of plain numbers, each on the line where its row is in the file."""
    cells = [(line, cell) for line, row in zip(lines, rows, strict=True) for cell in row]
    if not all(cell.isascii() for _, cell in cells):
        cells = [(line, plain(cell.encode()).decode()) for line, cell in cells]
    mark = _decimal_mark(cells, delimiter)
    pieces, previous = [], 1
    for line, cell in cells:
        if not cell:
            raise InputError("a payoff cell is empty", line)
        if mark == "," or re.search(r"[,\s'’]", cell):
            cell = _ungrouped(cell, mark, line)
        pieces.append("\n" * (line - previous) + cell + " ")
        previous = line
    return "".join(pieces).encode()


def _decimal_mark(cells: list[tuple[int, str]], delimiter: str) -> str:
    """Decided by any cell that only one mark fits; `1,234` and `1.234` decide nothing."""
    doubtful = None
    for line, cell in cells:
        if _EITHER.fullmatch(cell):
            if "," in cell or (delimiter == ";" and not doubtful):
                doubtful = cell, line
        elif "," in cell or "." in cell:
            marks = [mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(cell)]
            if marks:
                return marks[0]
    if doubtful:
        raise ambiguous_number(*doubtful)
    return "."


def _ungrouped(cell: str, mark: str, line: int) -> str:
    if _SPELLING[mark].fullmatch(cell):
        return re.sub(f"[{_GROUPING[mark]}]", "", cell).replace(",", ".")
    if re.search(r"[.,\s]", cell):
        style = "comma" if mark == "," else "point"
        raise InputError(f"{excerpt(cell)} is not a number with this table's decimal {style}", line)
    return cell
