"""Runs the command as a user does, and knows where the games are."""

import fcntl
import json
import os
import pty
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path

import jsonschema
import psutil
import pytest

ROOT = Path(__file__).parent.parent
GAMES, SAMPLES = ROOT / "tests" / "data", ROOT / "sample_games"
SHARED = ROOT.parent / "shared" / "games"
COMMAND = [sys.executable, "-P", "-m", "nashqcp"]
SCHEMA = jsonschema.Draft202012Validator(
    json.loads(files("nashqcp").joinpath("record.schema.json").read_text())
)

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared games are not here")


def run(*words, status=0, stdin=b"", env=None, **keywords):
    """No run may show a traceback. `status=None` takes any exit status."""
    ended = subprocess.run(
        [*COMMAND, *map(str, words)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        env=os.environ | (env or {}),
        timeout=240,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **keywords},
    )
    ended.stdout, ended.stderr = (ended.stdout or b"").decode(), ended.stderr.decode()
    assert "Traceback" not in ended.stderr and "fault of its own" not in ended.stderr + ended.stdout
    assert status in (None, ended.returncode), ended.stderr
    return ended


def records(text):
    """Each line must be strict JSON that fits the schema."""
    parsed = [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]
    for record in parsed:
        SCHEMA.validate(record)
    return parsed


def solved(*words, **keywords):
    return records(run("solve", *words, **keywords).stdout)


@contextmanager
def start(*words, command=COMMAND, **keywords):
    """A failed test leaves no endless run behind."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([*command, *map(str, words)], **streams | keywords) as process:
        try:
            yield process
        except BaseException:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            raise


def on_terminal(*words, until=None, columns=140, command=COMMAND, **keywords):
    """All that appears on a terminal that is standard input, output and error."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, columns, 0, 0))
    shown = b""
    streams = {"stdin": theirs, "stdout": theirs, "stderr": theirs}
    with start(*words, command=command, **streams, **keywords) as process:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
                if until and until.encode() in shown:
                    process.kill()
                    break
    os.close(ours)
    return shown.decode()


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
