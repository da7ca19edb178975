"""Where output goes: standard output or a file, written at once and unbuffered."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from nashqcp.errors import OutputError, UsageError, reason
from nashqcp.output.layouts import Layout


def check_writable(path: str) -> None:
    """Refuse before the work is done, without touching the file."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise UsageError(f"{path}: cannot be written: it is a directory")
    if not path or not os.path.isdir(folder):
        raise UsageError(f"{path}: cannot be written: there is no directory {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise UsageError(f"{path}: cannot be written: permission denied")


@contextmanager
def explaining(path: str | None) -> Iterator[None]:
    """Turn a failure to write into one sentence; a reader that has left is no failure."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(
            f"{path or 'standard output'}: cannot be written: {reason(error)}"
        ) from None


class Sink:
    """Records in one layout. A file is opened, and so emptied, only when there is one to write."""

    def __init__(self, path: str | None, layout: Layout, holds: int | None = None) -> None:
        """With `holds`, the file has its opening and that many records, and is appended to."""
        self.path, self._layout, self._appends = path, layout, holds is not None
        self._records = holds or 0
        self._stream: IO[bytes] | None = None

    def write(self, text: str) -> None:
        with explaining(self.path):
            if self._stream is None:
                self._open()
            self._put(self._layout.separator + text if self._records else text)
            self._records += 1

    def close(self) -> None:
        if self._stream:
            with explaining(self.path):
                try:
                    self._put(self._layout.closing)
                finally:
                    if self.path:
                        self._stream.close()

    def _open(self) -> None:
        if self.path:
            self._stream = open(self.path, "ab" if self._appends else "wb", buffering=0)  # noqa: SIM115
        else:
            self._stream = standard_output()
        if not self._appends:
            self._put(self._layout.opening)

    def _put(self, text: str) -> None:
        assert self._stream
        data = memoryview(text.encode("utf-8", "backslashreplace"))
        while data:
            data = data[self._stream.write(data) :]
        self._stream.flush()


def standard_output() -> IO[bytes]:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed")
    return sys.stdout.buffer


def write_whole(path: str | None, pieces: Iterable[str]) -> None:
    """Write text to a file, which is replaced only once all of it is written."""
    with explaining(path):
        if path and (os.path.isfile(path) or not os.path.exists(path)):
            _replace(os.path.realpath(path), pieces)
        elif path:
            with open(path, "wb") as device:
                _write(device, pieces)
        else:
            _write(standard_output(), pieces)


def _replace(path: str, pieces: Iterable[str]) -> None:
    partial = os.path.join(os.path.dirname(path), f".{os.path.basename(path)[:200]}.partial")
    try:
        with open(partial, "wb") as file:
            _write(file, pieces)
            if os.path.exists(path):
                os.chmod(partial, os.stat(path).st_mode)
                os.fsync(file.fileno())
        os.replace(partial, path)
    finally:
        with suppress(OSError):
            os.remove(partial)


def _write(stream: IO[bytes], pieces: Iterable[str]) -> None:
    stream.writelines(piece.encode("utf-8", "backslashreplace") for piece in pieces)
    stream.flush()
