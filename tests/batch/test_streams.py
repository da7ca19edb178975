"""Several games in one file or pipe."""

import gzip
import json
import subprocess

import pytest
from running import GAMES, SAMPLES, records, run, solved, start

PATHS = sorted(SAMPLES.glob("*.nfg"))


def answers(batch):
    return [(record["title"], record["equilibria"]) for record in batch]


@pytest.mark.parametrize("joint", [b"", b"\r\n", b"\xef\xbb\xbf"])
def test_concatenated_files(save, joint):
    stream, expected = joint.join(path.read_bytes().rstrip() for path in PATHS), solved(*PATHS)
    batch = solved(stdin=stream)
    assert answers(batch) == answers(expected)
    assert [record["source"] for record in batch][:3] == ["-", "-#2", "-#3"]
    both = solved(save(stream), save(gzip.compress(stream), "b.nfg.gz"), "-j2")
    assert answers(both) == answers(expected) * 2


@pytest.mark.parametrize("name", ["simple.game", "tree.efg", "double.game", "outcomes.nfg"])
def test_other_formats(name):
    assert len(solved(stdin=(GAMES / "formats" / name).read_bytes() * 3)) == 3


def test_generated_games_and_json_lines():
    assert len(solved(stdin=run("generate", "random", "--count", 100).stdout)) == 100
    lines = [json.dumps({"a]{": [[1, at]], "b": [[0, 1]]}) for at in range(3)] + [
        "[[1, 2, 3], [4, 5, 6]]"
    ]
    assert [r["equilibria"][0]["payoffs"][0] for r in solved(stdin="\n".join(lines))] == [
        0,
        1,
        2,
        4,
    ]


def test_a_record_comes_as_each_game_ends():
    with start("solve", stdin=subprocess.PIPE) as process:
        for path in PATHS[:3]:
            process.stdin.write(path.read_text())
            process.stdin.flush()
            assert records(process.stdout.readline())[0]["status"] == "solved"
        assert process.communicate()[0] == "" and process.returncode == 0


def test_a_broken_game_costs_only_itself_and_a_stream_resumes(save, tmp_path):
    game = 'NFG 1 R "" { "A" } { 2 }\n1 %s\n'
    path, output = save(game % 2 + game % "x" + game % 3), tmp_path / "out.jsonl"
    assert f"{path}#2: line 4:" in run("solve", path, "-o", output, status=3).stderr
    save(game % 2 + game % 5 + game % 3)
    assert "1 solved; 2 skipped" in run("solve", path, "-o", output, "--resume").stderr
    assert [r["equilibria"][0]["payoffs"] for r in records(output.read_text())] == [[2], [5], [3]]
    assert "3 games" in run("convert", path, status=3).stderr
