"""--resume, in each format that it reads."""

import csv
import io
import json
import random
import shutil
import signal
import time
from pathlib import Path

import pytest
from running import GAMES, ROOT, SAMPLES, run, start, wait_until

SUFFIXES = [".jsonl", ".json", ".csv"]
each_format = pytest.mark.parametrize("suffix", SUFFIXES)


def held(path):
    """The records without their times."""
    if path.suffix == ".csv":
        with path.open(newline="") as file:
            return list(csv.reader(file))
    text = path.read_text()
    batch = json.loads(text) if path.suffix == ".json" else map(json.loads, text.splitlines())
    return [record | {"seconds": None} for record in batch]


@each_format
def test_killed_at_random_moments(folder, tmp_path, suffix):
    games, rng = folder(500, 4, 3)[0].parent, random.Random(suffix)
    calm, output = tmp_path / f"calm{suffix}", tmp_path / f"out{suffix}"
    run("solve", games, "--certify", "-o", calm)
    for how in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        size = output.stat().st_size if output.exists() else 0
        with start(
            "solve", games, "--certify", "-o", output, "--resume", "-j", rng.randint(1, 2)
        ) as process:
            wait_until(
                lambda size=size, process=process: (
                    process.poll() is not None
                    or (output.exists() and output.stat().st_size > size + 500)
                )
            )
            time.sleep(rng.random() / 30)
            if process.poll() is None:
                process.send_signal(how)
    assert "skipped" in run("solve", games, "--certify", "-o", output, "--resume").stderr
    assert held(output) == held(calm)


@each_format
def test_a_file_cut_anywhere(save, tmp_path, suffix):
    from click.testing import CliRunner

    from nashqcp.cli.solve import solve

    save('NFG 1 R "" { "é\n" "=b" } { { "u,\n" "d" } { "l" } } 1 0 0 1 ', "games/a\n.nfg")
    shutil.copy(SAMPLES / "inspection.nfg", tmp_path / "games")
    words = [str(tmp_path / "games"), "-j1", "-o", str(output := tmp_path / f"out{suffix}")]
    run("solve", *words)
    whole, expected = output.read_bytes(), held(output)
    for length in [*range(0, len(whole), 3), len(whole) - 2, len(whole) - 1]:
        output.write_bytes(whole[:length])
        outcome = CliRunner().invoke(solve, [*words, "--resume"])
        assert outcome.exit_code == 0 and held(output) == expected, (length, outcome.exception)


@each_format
def test_what_is_tried_again(folder, tmp_path, suffix):
    paths = folder(6)
    output, fresh = tmp_path / f"out{suffix}", tmp_path / f"fresh{suffix}"
    good = paths[1].read_bytes()
    paths[1].write_text("")
    run("solve", *paths[:5], "-o", output, status=3)
    paths[1].write_bytes(good)
    shutil.copy(SAMPLES / "inspection.nfg", paths[3])
    summary = run("solve", *paths, paths[0], "-o", output, "--resume", "--time-limit", 99).stderr
    assert (
        "3 solved; 3 skipped" in summary and "1 tried again because the file has changed" in summary
    )
    run("solve", *paths, "-o", fresh)
    assert held(output) == held(fresh)
    assert (
        "6 tried again because the flags"
        in run("solve", *paths, "-o", output, "--resume", "--all").stderr
    )
    run("solve", *paths, "-o", fresh, "--all")
    assert held(output) == held(fresh)


@each_format
def test_other_games_records_are_kept(folder, tmp_path, suffix):
    paths = folder(4)
    output, fresh = tmp_path / f"out{suffix}", tmp_path / f"fresh{suffix}"
    for part in (paths[:2], paths[2:]):
        run("solve", *part, "-o", output, "--resume")
    run("solve", *paths, "-o", fresh)
    assert held(output) == held(fresh)


@each_format
def test_a_foreign_or_damaged_file_is_left_alone(tmp_path, suffix):
    run("solve", SAMPLES, "-o", output := tmp_path / f"out{suffix}")
    lines = output.read_text().splitlines(keepends=True)
    for text in (
        "my notes\n",
        '{"my": "settings"}\n',
        "".join([*lines[:3], lines[3][:40] + "\n", *lines[4:]]),
    ):
        output.write_text(text)
        assert (
            "cannot be resumed" in run("solve", SAMPLES, "-o", output, "--resume", status=2).stderr
        )
        assert output.read_text() == text


def test_json_that_jq_has_indented(tmp_path):
    run("solve", SAMPLES, "-o", output := tmp_path / "out.json")
    expected = held(output)
    output.write_text(json.dumps(json.loads(output.read_text()), indent=2))
    assert "10 skipped" in run("solve", SAMPLES, "-o", output, "--resume").stderr
    assert held(output) == expected


@each_format
def test_results_of_the_first_release_open_whole(tmp_path, suffix):
    stored = GAMES.parent / "stored" / f"schema1{suffix}"
    output = shutil.copy(stored, tmp_path)
    games = ["sample_games/inspection.nfg", "sample_games/stag_hunt.nfg"]
    assert "2 skipped" in run("solve", *games, "--all", "-o", output, "--resume", cwd=ROOT).stderr
    assert (tmp_path / stored.name).read_bytes() == stored.read_bytes()
    assert run("verify", games[1], stored, cwd=ROOT).stdout.count('"passed": true') == 3


def test_a_table_of_the_first_release_gains_the_later_columns(tmp_path):
    output = Path(shutil.copy(GAMES.parent / "stored" / "schema1.csv", tmp_path))
    before = [*csv.DictReader(io.StringIO(output.read_text()))]
    games = [f"sample_games/{name}.nfg" for name in ("inspection", "stag_hunt", "cournot")]
    assert "2 skipped" in run("solve", *games, "--all", "-o", output, "--resume", cwd=ROOT).stderr
    after = [*csv.DictReader(io.StringIO(output.read_text()))]
    assert [{name: row[name] for name in before[0]} for row in after[: len(before)]] == before
    assert after[0]["exact"] == "" and after[-1]["source"] == games[2] and after[-1]["exact"]
