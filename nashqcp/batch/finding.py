"""From paths, directories and patterns to the list of games, in sorted order."""

import fnmatch
import heapq
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from nashqcp.formats.registry import GAME_SUFFIXES
from nashqcp.formats.text.source import STANDARD_INPUT
from nashqcp.system import compression

_ENDINGS = tuple(game + packed for game in GAME_SUFFIXES for packed in ("", *compression.SUFFIXES))
_CHUNK = 4096


class Listing:
    """The names are kept compressed, so that memory hardly grows with their number."""

    def __init__(
        self, paths: Sequence[str], patterns: Sequence[str], skip: str | None = None
    ) -> None:
        """`skip` is a file that searching never yields: the results of an earlier run."""
        self.passed_over = self.count = 0
        self.searched = bool(patterns)
        self._patterns, self._skip = patterns, skip
        self._visited: set[tuple[int, int]] = set()
        self._chunks: list[bytes] = []
        names = self._expand(paths)
        while chunk := list(islice(names, _CHUNK)):
            self._chunks.append(zlib.compress(os.fsencode("\0".join(chunk)), 1))
            self.count += len(chunk)

    def __iter__(self) -> Iterator[str]:
        for chunk in self._chunks:
            yield from os.fsdecode(zlib.decompress(chunk)).split("\0")

    def _expand(self, paths: Sequence[str]) -> Iterator[str]:
        any_directory = False
        for path in paths:
            if path != STANDARD_INPUT and os.path.isdir(path):
                self.searched = any_directory = True
                yield from self._walk(path)
            else:
                yield path
        if self._patterns and not any_directory:
            import glob

            # `**` is left to the walk, which does not follow links in circles.
            for pattern in self._patterns:
                root, stars, _ = pattern.partition("**")
                if stars:
                    folders = sorted(glob.glob(os.path.dirname(root))) if "/" in root else [""]
                    yield from (name for folder in folders for name in self._walk(folder))
                else:
                    names = filter(os.path.isfile, sorted(glob.glob(pattern)))
                    yield from (name for name in names if not self._is_skipped(name))

    def _walk(self, top: str) -> Iterator[str]:
        levels = [iter([top + "/" * bool(top and not top.endswith("/"))])]
        while levels:
            path = next(levels[-1], None)
            if path is None:
                levels.pop()
            elif path.endswith("/") or not path:
                try:
                    levels.append(self._entries(path))
                except OSError:
                    yield path  # Reading it will fail too, and give it a record that says why.
            elif self._is_wanted(path, path[len(top) :].lstrip("/")):
                yield path
            else:
                self.passed_over += 1

    def _entries(self, folder: str) -> Iterator[str]:
        """A folder's paths in sorted order, once only; those of folders end in a slash."""
        status = os.stat(folder or ".")
        if (status.st_dev, status.st_ino) in self._visited:
            return iter(())
        self._visited.add((status.st_dev, status.st_ino))
        runs = []
        with os.scandir(folder or ".") as entries:
            names = self._names(entries)
            while run := sorted(islice(names, _CHUNK), key=_bare):
                runs.append("\0".join(run))
        merged = heapq.merge(
            *((m[0] for m in re.finditer("[^\0]+", run)) for run in runs), key=_bare
        )
        return (folder + name for name in merged)

    def _names(self, entries: Iterable[os.DirEntry[str]]) -> Iterator[str]:
        for entry in entries:
            if entry.is_symlink() and not os.path.exists(entry):
                yield entry.name
            elif entry.is_dir():
                yield entry.name + "/"
            elif entry.is_file() and not entry.name.startswith("._"):  # macOS's metadata
                yield entry.name
            else:
                self.passed_over += 1  # Reading a pipe or a device might never end.

    def _is_wanted(self, path: str, relative: str) -> bool:
        if not self._patterns:
            return has_game_suffix(path)
        return not self._is_skipped(path) and any(
            fnmatch.fnmatch(name, form)
            for pattern in self._patterns
            for form in {pattern, pattern.replace("**/", "")}
            for name in ((relative, path) if "/" in form else (os.path.basename(path),))
        )

    def _is_skipped(self, path: str) -> bool:
        return self._skip is not None and is_same_file(path, self._skip)


def has_game_suffix(path: str) -> bool:
    return path.lower().endswith(_ENDINGS)


def is_same_file(source: str, path: str) -> bool:
    try:
        return os.path.samestat(os.stat(0 if source == STANDARD_INPUT else source), os.stat(path))
    except (OSError, ValueError):
        return False


def _bare(name: str) -> str:
    return name.removesuffix("/")
