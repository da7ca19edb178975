"""Cuts a text into cells, by whichever delimiter or markup its rows bear out."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from nashqcp.errors import InputError, reason
from nashqcp.formats.sheets import markup
from nashqcp.formats.sheets.numerals import PAIR, as_pair, is_payoff
from nashqcp.formats.sheets.sheet import RawRow, Row, Sheet

NOT_A_GAME = (
    "this is not a game in a known format (Gambit's and GAMUT's files, a grid, a matrix or a table"
    " of payoffs, a workbook, JSON, .npy, .npz, .mat)"
)
_DELIMITERS = ("\t", ";", ",", " ")  # The less ambiguous first
_SAMPLE_ROWS, _SAMPLE_BYTES = 200, 2**18
_QUOTED_CELL = rb'(?<![^,\n])"(?:[^"\n]|"")*+"(?![^,\r\n])'
_WORD = re.compile(rf'"([^"]*)"(?!\S)|((?:{PAIR})(?!\S)|\S+)')


def split(text: bytes) -> Sheet:
    end = text.find(b"\n", _SAMPLE_BYTES)
    sample = text[: end if end > 0 else len(text)]
    if b"\\" in sample and markup.is_latex(sample.decode()):
        return Sheet(partial(markup.latex_rows, text.decode()), "&")
    if b"|" in sample and markup.is_markdown(sample.decode()):
        return Sheet(partial(markup.markdown_rows, text.decode()), "|")
    delimiter = _delimiter(sample)
    return Sheet(partial(_spaced if delimiter == " " else _delimited, text, delimiter), delimiter)


def _delimited(text: bytes, delimiter: str) -> Iterator[RawRow]:
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    bracketed = b"(" in text
    try:
        for cells in reader:
            yield line, _rejoined(cells, delimiter) if bracketed else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the table cannot be read ({reason(error)})", line) from None


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """A pair in brackets is one cell, also where it was typed without quotes."""
    joined: list[str] = []
    for cell in cells:
        if (
            joined
            and joined[-1][:1] == "("
            and as_pair(pair := joined[-1] + delimiter + cell.strip())
        ):
            joined[-1] = pair
        else:
            joined.append(cell)
    return joined


def _spaced(text: bytes, _: str) -> Iterator[RawRow]:
    """A label may hold single spaces, if wider gaps part the cells or it is the row's only one."""
    lines = text.decode().split("\n")
    rows = [_words(line) for line in lines]
    body = [
        at
        for at, row in enumerate(rows)
        if len(row) > 1
        and is_payoff(row[-1])
        and is_payoff(row[len(row) // 2 if len(row) > 5 else -1])
    ]
    parts = [re.split(r"\s{2,}", line.strip()) if '"' not in line else [] for line in lines]
    if (
        2 * sum(len(parts[at]) > 1 and not any(map(_is_debris, parts[at])) for at in body)
        > len(body)
        and len({len(parts[at]) for at in body[1:]}) < 3
    ):
        rows = [own if len(own) > 1 else words for own, words in zip(parts, rows, strict=True)]
    else:
        labels = {
            at: len([*itertools.takewhile(lambda word: not is_payoff(word), rows[at])])
            for at in body
        }
        if len({*labels.values()} - {0}) > 1:
            for at, count in labels.items():
                rows[at][:count] = [" ".join(rows[at][:count])][:count]
    width = len(rows[body[-1]]) if body else 0
    for at, (line, row) in enumerate(zip(lines, rows, strict=True)):
        below = rows[at + 1] if at + 1 < len(rows) else []
        indented = bool(below) and _indent(line) > _indent(lines[at + 1]) + len(below[0])
        if len(row) == width - 1 == len(below) - 1 and (indented or (at not in body and width > 2)):
            row = ["", *row]
        elif (
            len(row) > 1
            and at not in body
            and len(parts[at]) < 2
            and (len(row) != width or not below)
        ):
            row = [line]  # A title
        yield at + 1, row


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _is_debris(cell: str) -> bool:
    """Whether a cell looks like what a wrong cut leaves of several numbers."""
    return bool(re.search(r"\d[,;\t]|^[-\d.]+ [-\d. ]+$", cell)) and not is_payoff(cell)


def _words(line: str) -> list[str]:
    if line.lstrip().startswith(("#", "//")):
        return [line]
    if re.fullmatch(r"\s*\[[^,;A-Za-df-z]*\]\s*", line):  # As NumPy prints a row
        line = re.sub(r"[\[\]]", " ", line)
    return [found[2] or found[1] for found in _WORD.finditer(line)]


def _delimiter(sample: bytes) -> str:
    """Of those that end most rows in a payoff, the first that leaves a clean and even table."""
    tables: dict[str, list[Row]] = {}
    for delimiter in _DELIMITERS:
        sheet = Sheet(partial(_spaced if delimiter == " " else _delimited, sample, delimiter))
        tables[delimiter] = []
        if delimiter == ";" and b";" not in re.sub(_QUOTED_CELL, b"", sample):
            continue
        with suppress(InputError):
            tables[delimiter] += itertools.islice(sheet.rows(), _SAMPLE_ROWS)
    bodies = {key: [row for row in rows if _has_payoffs(row)] for key, rows in tables.items()}
    if not (best := max(map(len, bodies.values()))):
        if re.match(rb"(?:.*[,;\t]){3}", sample[:2000].lstrip().partition(b"\n")[0]):
            raise InputError(
                "no row ends in a payoff; a table needs a header, then rows with a strategy"
                " for each player followed by a payoff for each"
            )
        raise InputError(NOT_A_GAME)
    # With decimal commas, a few damaged rows must not hand the choice to the comma.
    fits = {key: _fit(tables[key], body) for key, body in bodies.items() if 2 * len(body) > best}
    chosen = max(fits, key=fits.__getitem__)
    pairs = fits.get(",") == fits[chosen] and all(as_pair(c) for r in bodies[","] for c in r.cells)
    if chosen == ";" and pairs:
        raise InputError(
            "this could be pairs such as 3;2 or numbers with decimal commas; put pairs in brackets"
        )
    return chosen


def _has_payoffs(row: Row) -> bool:
    return any(map(is_payoff, row.cells[1:]))


def _fit(rows: list[Row], body: list[Row]) -> tuple[bool, bool]:
    """Whether no cell is the debris of a wrong cut, and whether the header is cut as well."""
    debris = sum(any(map(_is_debris, row.cells)) for row in body)
    above = body[0] if body[0].after_gap else rows[max(rows.index(body[0]) - 1, 0)]
    return 2 * debris <= len(body), 2 * len(above.cells) > max(len(body[0].cells), 2)
