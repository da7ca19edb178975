"""The output formats: how one result is written, and what goes around and between results."""

import json
from collections.abc import Callable
from typing import NamedTuple

from nashqcp.output import csv_rows
from nashqcp.result import Result

_ENCODER = json.JSONEncoder(allow_nan=False, check_circular=False)


class Layout(NamedTuple):
    render: Callable[[Result], str]
    opening: str = ""
    separator: str = ""
    closing: str = ""
    shows_notes: bool = True


def json_line(result: Result) -> str:
    """ASCII only, so that no label can act on a terminal and any file name survives."""
    return _ENCODER.encode(result.to_dict())


def _jsonl(result: Result) -> str:
    return json_line(result) + "\n"


def _gambit(result: Result) -> str:
    profiles = (equilibrium.probabilities for equilibrium in result.equilibria)
    return "".join(f"NE,{','.join(repr(p) for mix in each for p in mix)}\n" for each in profiles)


def _text(result: Result) -> str:
    from nashqcp.output import text

    return text.render(result)


LAYOUTS = {
    "jsonl": Layout(_jsonl),
    "json": Layout(json_line, "[\n", ",\n", "\n]\n"),
    "csv": Layout(csv_rows.render, csv_rows.HEADER, shows_notes=False),
    "gambit": Layout(_gambit, shows_notes=False),
    "text": Layout(_text, separator="\n"),
}
SUFFIXES = {".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "json", ".csv": "csv", ".txt": "text"}
