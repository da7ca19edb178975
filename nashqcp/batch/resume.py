"""An earlier run's output file: which games it settles, and one record for each in the end.

New records are appended, and a later one replaces an earlier one of the same game. The file is
otherwise only ever replaced whole, so it can be resumed again whenever the run is killed.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO

from nashqcp.batch.task import Order, Task, loaded, portable
from nashqcp.errors import InputError, UsageError, reason
from nashqcp.formats.source import digest
from nashqcp.output.csv_rows import HEADER, storable
from nashqcp.output.layouts import LAYOUTS
from nashqcp.output.sink import Sink, explaining, write_whole
from nashqcp.output.stored import Stored, Torn, csv_records, json_records, peek

_BEGINNINGS = {"jsonl": "{", "json": "[", "csv": HEADER.strip()}


class Ledger:
    """`unsettled` are the `count` games that are new, unsolved, changed, or asked about anew."""

    def __init__(self, path: str | None, order: Order, names: Iterable[str]) -> None:
        if (
            not path
            or order.layout not in _BEGINNINGS
            or (os.path.exists(path) and not os.path.isfile(path))
        ):
            raise UsageError("--resume needs -o with a file in the format jsonl, json or csv")
        self._path, self._order, self._layout = path, order, LAYOUTS[order.layout]
        self._records = self._skipped = self._changed = self._asked_anew = 0
        self._wanted: dict[str, None] = {}
        questions = order.options.question, storable(order.options.question)
        # The digest of each solved game; None if the question was another.
        solved: dict[str, object] = {}
        for key, (_, _, fields) in self._read():
            self._records += 1
            solved.pop(key, None)
            if fields.get("status") == "solved":
                solved[key] = fields.get("digest") if fields.get("question") in questions else None
        tasks = list(self._sift(names, solved))
        self.count, self.unsettled = len(tasks), iter(tasks)

    @contextmanager
    def appending(self) -> Iterator[Sink]:
        """Drops a half-written last record first, and settles the file afterwards."""
        write_whole(self._path, self._laid_out((stored.text for _, stored in self._read()), ""))
        try:
            with closing(Sink(self._path, self._layout, self._records)) as sink:
                yield sink
        finally:
            self._settle()

    def remarks(self) -> list[str]:
        counts = {
            "skipped as already solved": self._skipped,
            "tried again because the file has changed": self._changed,
            "tried again because the flags ask another question": self._asked_anew,
        }
        return [f"{count:,} {words}" for words, count in counts.items() if count]

    def _sift(self, names: Iterable[str], solved: dict[str, object]) -> Iterator[Task]:
        for task in map(Task, names):
            if (key := _key(task.name)) in self._wanted:
                continue
            self._wanted[key] = None
            if solved.get(key):
                task = portable(task, self._order.limits)
                content = loaded(task, self._order.limits).content
                if isinstance(content, bytes) and digest(content) == solved[key]:
                    self._skipped += 1
                    continue
                self._changed += 1
            else:
                self._asked_anew += key in solved
            yield task

    def _settle(self) -> None:
        """Keep each game's last record: other games' first, then this run's in input order."""
        with explaining(self._path), tempfile.TemporaryFile(dir=_folder(self._path)) as spool:
            spans = {}
            for key, stored in self._read():
                spans[key] = spool.tell(), spool.write(stored.text.encode())
            keys = [*(key for key in spans if key not in self._wanted), *self._wanted]
            texts = (_text_at(spool, *spans[key]) for key in keys if key in spans)
            write_whole(self._path, self._laid_out(texts, self._layout.closing))

    def _laid_out(self, texts: Iterator[str], closing: str) -> Iterator[str]:
        yield self._layout.opening
        for at, text in enumerate(texts):
            yield self._layout.separator + text if at else text
        yield closing

    def _read(self) -> Iterator[tuple[str, Stored]]:
        name = self._order.layout
        try:
            with suppress(FileNotFoundError, Torn), _open(self._path) as file:
                first, lines = peek(file)
                if name == "csv" and HEADER[:-2].startswith(first):
                    return
                if first and not first.startswith(_BEGINNINGS[name]):
                    raise InputError(f"it does not hold nashqcp's results as {name}")
                records = (
                    csv_records(lines, True)
                    if name == "csv"
                    else json_records(lines, name == "json")
                )
                for stored in records:
                    yield _key(str(stored.fields.get("source"))), stored
        except (InputError, OSError) as error:
            raise UsageError(f"{self._path}: cannot be resumed: {reason(error)}") from None


def holds_results(path: str) -> bool:
    """Whether a file begins as our results do."""
    with suppress(OSError), _open(path) as file:
        start = file.read(len(HEADER)).lstrip("[\n")
        return HEADER.startswith(start) or start.startswith(('{"schema"', "NE,"))
    return False


def _open(path: str) -> IO[str]:
    return open(path, encoding="utf-8-sig", errors="replace", newline="\n")


def _key(source: str) -> str:
    return os.path.abspath(storable(source))


def _folder(path: str) -> str:
    return os.path.dirname(os.path.realpath(path))


def _text_at(spool: IO[bytes], start: int, length: int) -> str:
    spool.seek(start)
    return spool.read(length).decode()
