"""Rows of cells, from whatever kind of file, before anything is known of their layout."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

RawRow = tuple[int, list[str]]


class Row(NamedTuple):
    line: int
    cells: list[str]
    after_gap: bool = False
    """Whether an empty row comes before it."""


class Sheet(NamedTuple):
    raw_rows: Callable[[], Iterable[RawRow]]
    """Each row with its line, afresh for each call."""
    delimiter: str = "\t"
    """What parts the cells, which bears on what a comma in one can mean."""

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything, each without its empty cells on the right."""
        gap = False
        for line, raw in self.raw_rows():
            cells = tidy(raw)
            if cells and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield Row(line, cells, gap)
            gap = not cells


def tidy(raw: list[str]) -> list[str]:
    cells = [bare(cell) for cell in raw]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def bare(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    # An accent or a space can be typed in two ways.
    cell = unicodedata.normalize("NFC", cell.strip().strip("\u200b\ufeff").replace("\u00a0", " "))
    return cell[1:-1] if cell[:1] in "“„" and cell[-1:] in "”“" and len(cell) > 1 else cell


def is_remark(row: Row) -> bool:
    """A comment or a footnote, which a row that was cut short is not."""
    first, *others = filter(None, row.cells)
    prose = row.after_gap or ":" in first or len(first.split()) > 2
    return not others and (first.startswith(("#", "//", "*")) or (prose and not first[0].isdigit()))
