"""The body of a long table, kept by column so that a million payoffs take little memory."""

import io
import itertools
from array import array
from collections.abc import Iterable
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from nashqcp.errors import InputError
from nashqcp.formats.sheets.numerals import LINE_BREAK, column
from nashqcp.formats.sheets.sheet import RawRow, Row, bare, is_remark, tidy

_ROWS_AT_ONCE, _BYTES_AT_ONCE = 500, 2**16


class Columns:
    """Each column is a text with a cell on each line, and `lines` are their places in the file."""

    def __init__(self, rows: Iterable[RawRow], header: list[str]) -> None:
        self.lines, width = array("i"), len(header)
        streams, remaining = [io.BytesIO() for _ in header], iter(rows)
        self.short: Row | None = None
        """The first row that ends early."""
        while chunk := list(itertools.islice(remaining, _ROWS_AT_ONCE)):
            lines, cells = zip(*chunk, strict=True)
            last = itemgetter(-1)
            if {*map(len, cells)} != {width} or not all(map(last, cells)) or header in cells:
                chunk = self._regular(chunk, header)
                lines, cells = zip(*chunk, strict=True) if chunk else ((), ())
            self.lines.extend(lines)
            for stream, own in zip(streams, zip(*cells, strict=True), strict=False):
                stream.write(column(own))
        self.texts = [stream.getvalue() for stream in streams]
        self._coded: dict[int, tuple[list[str], NDArray[np.int32]]] = {}

    def last_row(self) -> list[str]:
        return [bare(text[text.rfind(b"\n", 0, -1) + 1 :].decode()) for text in self.texts]

    def drop_last_row(self) -> None:
        self.texts = [text[: text.rfind(b"\n", 0, -1) + 1] for text in self.texts]
        self.lines.pop()
        self._coded.clear()

    def coded(self, at: int) -> tuple[list[str], NDArray[np.int32]]:
        """A column's labels in order of first appearance, and each row's position among them.

        An empty cell repeats the one above, as under a merged cell.
        """
        if at not in self._coded:
            labels: dict[str, int] = {}
            known: dict[bytes, int] = {}
            codes, stream = array("i"), io.BytesIO(self.texts[at])
            while cells := stream.readlines(_BYTES_AT_ONCE):
                for cell in (cell for cell in dict.fromkeys(cells) if cell not in known):
                    label = bare(cell.decode().strip("\n").replace(LINE_BREAK, "\n"))
                    known[cell] = labels.setdefault(label, len(labels)) if label else -1
                codes.extend(map(known.__getitem__, cells))
            positions = np.frombuffer(codes, np.int32)
            if -1 in known.values():
                filled = np.where(positions >= 0, np.arange(len(positions)), 0)
                positions = positions[np.maximum.accumulate(filled)]
            self._coded[at] = list(labels), positions
        return self._coded[at]

    def _regular(self, chunk: list[RawRow], header: list[str]) -> list[RawRow]:
        rows, gap = [], False
        for line, raw in chunk:
            cells = tidy(raw)
            if len(cells) > len(header):
                raise uneven(Row(line, cells), len(header))
            if cells and cells != header and not is_remark(Row(line, cells, gap)):
                if len(cells) < len(header) and not self.short:
                    self.short = Row(line, cells)
                rows.append((line, cells + [""] * (len(header) - len(cells))))
            gap = not cells
        return rows


def uneven(row: Row, width: int) -> InputError:
    return InputError(
        f"expected {width} cells, as in the header, but found {len(row.cells)}", row.line
    )
