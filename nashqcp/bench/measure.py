"""Tools for the suites that set one figure of ours beside one of a peer."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from nashqcp.bench.tables import Table, ratio
from nashqcp.errors import NashqcpError
from nashqcp.formats.registry import WRITERS, function
from nashqcp.game import Game
from nashqcp.output.columns import duration
from nashqcp.system.isolation import Child

T = TypeVar("T")
NASHQCP = (sys.executable, "-P", "-m", "nashqcp")


class Comparison(NamedTuple):
    subject: str
    peer: str
    value: float
    peer_value: float
    unit: str = "seconds"


def table(title: str, comparisons: Sequence[Comparison]) -> Table:
    lines = [["measure", "beside", "ours", "the other", "ratio"]]
    for subject, peer, value, other, unit in comparisons:
        shown = [duration(x) if unit == "seconds" else f"{x / 1e6:,.1f} MB" for x in (value, other)]
        more, less = ("the time", "faster") if unit == "seconds" else ("as much", "")
        verdict = (
            f"{ratio(other / value)} {less}"
            if less and value < other
            else f"{ratio(value / other)} {more}"
        )
        lines.append([subject, peer, *shown, verdict])
    return Table(title, lines)


def fastest(repeats: int, *calls: Callable[[], object]) -> list[float]:
    """Each call's best time. They take turns, so that a busy moment harms them alike."""
    times = [[_seconds(call) for call in calls] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def command(*words: object) -> Callable[[], None]:
    def run() -> None:
        ended = subprocess.run(
            [*map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False
        )
        if ended.returncode:
            last = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise NashqcpError(f"a timed command ended with status {ended.returncode}: {last}")

    return run


def apart(function: Callable[..., T], *arguments: Any) -> T:
    """Call `function(emit, *arguments)` in a new process, whose peak memory is then its own."""
    with closing(Child()) as child:
        return child.call(function, *arguments)


def saved(game: Game, path: Path, form: str = "nfg") -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(function(WRITERS[form].write)(game))
    return path


def _seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started
