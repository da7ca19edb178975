"""Several games in one file or pipe: Gambit's files, GAMUT's, or JSON, one after another."""

import os
import re
import select
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from nashqcp.errors import InputError, reason
from nashqcp.formats.text import source
from nashqcp.formats.text.limits import Limits
from nashqcp.system import compression

_MARK = b"\xef\xbb\xbf"
_SIGNATURE = re.compile(rb'[NE]FG\s+[12]\s+[RD]\s*"')
_JSON = re.compile(rb'(?:%s)?\s*(?:\[\s*\[|\{\s*")' % _MARK)
_NEXT_JSON = rb"[\]}]\s*+(?=(?:%s)?[\[{])" % _MARK
_NEXT_GAMUT = rb"\] ?:\s*+\[[^\]\n]*+\]\s*+(?=#[^\n]*+\n(?:#[^\n]*+\n)*+\s*+\[1(?:\s++1)*+\])"
_IDLE_SECONDS = 0.05
_CHUNK = 2**20


class Part(NamedTuple):
    data: bytes
    lines_before: int = 0


def split(data: bytes) -> list[Part]:
    """Of decompressed data. One game is passed on as it is."""
    text = data
    if data.startswith(b"NFG") and _next_signature(data, 3) < 0:
        return [Part(data)]
    if b"\0" in data[:200]:
        if not data.startswith((b"\xff\xfe", b"\xfe\xff")):
            return [Part(data)]
        text = source.decode(data)
    if not (cuts := _cuts(text)):
        return [Part(data)]
    parts, lines = [], 0
    for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True):
        parts.append(Part(text[start:end], lines))
        lines += text.count(b"\n", start, end)
    return parts


def follow(descriptor: int, limits: Limits, is_whole: Callable[[bytes], bool]) -> Iterator[Part]:
    """The games of a pipe, each once the next begins, or once it is whole and the pipe is idle."""
    pending, lines, patience, searched = bytearray(), 0, _IDLE_SECONDS, 0
    any_given = False
    while True:
        if pending[-1:].isspace() and _is_text(pending) and not _arrives(descriptor, patience):
            *parts, last = split(bytes(pending))
            started = time.monotonic()
            if _is_delimited(last.data) and is_whole(last.data):
                parts, last = [*parts, last], Part(b"", pending.count(b"\n"))
            patience = _IDLE_SECONDS + 4 * (time.monotonic() - started)
        else:
            parts, last = [], Part(b"")
        if not parts:
            try:
                chunk = os.read(descriptor, _CHUNK)
            except OSError as error:
                raise InputError(f"cannot be read: {reason(error)}") from None
            if not chunk:
                break
            pending += chunk
            source.check_size(len(pending), limits.max_bytes, "the input", None)
            # Searching only when the text has doubled keeps the cost of a large game linear.
            if len(pending) < 2 * searched or not _is_text(pending):
                continue
            searched = len(pending)
            *parts, last = split(bytes(pending))
        for part in parts:
            if not (any_given and _is_leftover(part.data)):
                yield Part(part.data, lines + part.lines_before)
            any_given = True
        if parts:
            pending, lines, searched = bytearray(last.data), lines + last.lines_before, 0
    rest = bytes(pending)
    del pending
    for part in split(rest) if _is_text(rest) else [Part(rest)]:
        if not (any_given and _is_leftover(part.data)):
            yield Part(part.data, lines + part.lines_before)


def _cuts(text: bytes) -> list[int]:
    if _JSON.match(text):
        return _json_cuts(text)
    if re.match(rb"\s*#", text) and (row := re.search(rb"(?m)^\[1[ \d]*\] :", text[: 2**16])):
        if text.find(b"#", row.end()) < 0:  # The pattern would take as long as reading the game.
            return []
        return [found.end() for found in re.finditer(_NEXT_GAMUT, text)]
    starts, at = [], -1
    while (at := _next_signature(text, at + 1)) >= 0:
        starts.append(at)
    cuts = starts[:1]
    for start in starts[1:]:
        quotes = text.count(b'"', cuts[-1], start) - text.count(b'\\"', cuts[-1], start)
        if quotes % 2 == 0 or text[start - 1] in b"\r\n":  # Not inside a label
            cuts.append(start - len(_MARK) * text.endswith(_MARK, 0, start))
    if cuts and _is_leftover(text[: cuts[0]]) and text[: cuts[0]].strip():
        return cuts
    return cuts[1:]


def _next_signature(text: bytes, start: int) -> int:
    """Looking for one rare letter is far quicker than searching with the pattern."""
    at = start + 1
    while (at := text.find(b"G", at + 1)) > 0:
        if _SIGNATURE.match(text, at - 2):
            return at - 2
    return -1


def _json_cuts(text: bytes) -> list[int]:
    """Inside one document, only a string can hold a bracket right after a closed one."""
    cuts, depth, start = [], 0, 0
    for found in re.finditer(_NEXT_JSON, text):
        piece = re.sub(rb'"(?:[^"\\]|\\.)*+"', b"", text[start : found.end()])
        if b'"' not in piece:
            depth += sum(map(piece.count, (b"[", b"{"))) - sum(map(piece.count, (b"]", b"}")))
            start = found.end()
            cuts += [start] * (depth == 0)
    return cuts


def _arrives(descriptor: int, seconds: float) -> bool:
    try:
        return bool(select.select([descriptor], [], [], seconds)[0])
    except OSError:  # Windows cannot wait for a pipe.
        return True


def _is_text(data: bytes | bytearray) -> bool:
    return b"\0" not in data[:200] and not compression.of_content(bytes(data[:8]))


def _is_delimited(data: bytes) -> bool:
    """Whether the format itself says where a game ends. A table may always have one more row."""
    return bool(
        _JSON.match(data) or _SIGNATURE.search(data, 0, 2**12) or b"Actions:" in data[: 2**12]
    )


def _is_leftover(data: bytes) -> bool:
    """What may follow a whole game: white space, or the second half of GAMUT's DoubleOutput."""
    return not data.strip() or data.lstrip().startswith(b"====")
