"""Many games: finding them, their order, and lost workers."""

import os
import shutil
import signal
import time

import oracle
import psutil
import pytest
from running import GAMES, SAMPLES, is_gone, on_terminal, records, run, solved, start, wait_until

from nashqcp.batch.finding import Listing

GAME = (SAMPLES / "inspection.nfg").read_bytes()


def answers(batch):
    return [(record["source"], record["status"], record["equilibria"]) for record in batch]


def busy(process):
    """The workers that keep running for a moment."""
    workers = process.children()
    try:
        before = [worker.cpu_times().user for worker in workers]
        time.sleep(0.4)
        return [w for w, used in zip(workers, before, strict=True) if w.cpu_times().user > used]
    except psutil.NoSuchProcess:
        return []


def test_slow_games_after_quick_ones_are_shared_out(folder, endless):
    paths = [*folder(200, 3, 2), *[endless] * 12, *folder(200, 3, 2)]
    with start("solve", *paths, "-j2", "--all", "--time-limit", 1, "--format", "csv") as process:
        next(line for line in process.stdout if "time_limit" in line)
        assert wait_until(lambda: len(busy(process)) == 2, 8)
        process.terminate()


def test_order_and_answers_do_not_depend_on_jobs(folder):
    paths = folder(300)
    paths[7].write_text("NFG 1 R oops")
    one, two, chosen = (
        solved(paths[0].parent, *flags, status=3) for flags in (["-j1"], ["-j3"], [])
    )
    assert answers(one) == answers(two) == answers(chosen)
    assert [record["source"] for record in one] == [*map(str, paths)]
    assert [at for at, record in enumerate(one) if record["status"] != "solved"] == [7]
    for path, record in zip(paths[8:], two[8:], strict=True):
        assert (
            oracle.relative_epsilon(oracle.read_nfg(path), record["equilibria"][0]["probabilities"])
            < 1e-12
        )


def test_a_pool_starts_only_when_it_pays(folder, endless):
    imports = run("solve", *folder(5), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert imports.count(" nashqcp.policy\n") == 1
    with start("solve", *[endless] * 8, "--all", "--time-limit", 60) as process:
        workers = wait_until(process.children) if os.cpu_count() > 1 else []
        process.terminate()
        process.communicate()
    assert process.returncode == 128 + signal.SIGTERM and all(map(is_gone, workers))


def test_what_a_directory_yields(save, tmp_path):
    names = ["B.NFG", "a/z.game.gz", "a b/[x].efg", "a.nfg", "é\n'\".gam", os.fsdecode(b"\xff.nfg")]
    for name in [*names, "notes.txt", "._a.nfg", "old.csv"]:
        save(GAME, name)
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.nfg")
    ended = run("solve", tmp_path, "-j2")
    assert [record["source"] for record in records(ended.stdout)] == [
        str(tmp_path / name) for name in names
    ]
    assert ended.stderr.count("\n") == 1 and "6 solved; 4 other files passed over" in ended.stderr


def test_long_listings_are_sorted(tmp_path):
    names = [f"{at * 7919 % 10007}.nfg" for at in range(9000)]
    for name in names:
        (tmp_path / name).touch()
    assert list(Listing([str(tmp_path)], ())) == [str(tmp_path / name) for name in sorted(names)]


def test_patterns(save, tmp_path):
    for name in ("t/a.csv", "t/deep/b.csv"):
        save((GAMES / "formats" / "table.csv").read_bytes(), name)

    def found(*words):
        return [record["source"] for record in solved(*words, cwd=tmp_path)]

    assert "--glob" in run("solve", tmp_path, status=2).stderr
    assert (
        found("t", "--glob", "*.csv")
        == found("--glob", "t/**/*.csv")
        == ["t/a.csv", "t/deep/b.csv"]
    )
    assert found("--glob", "t/*.csv") == ["t/a.csv"]
    for _ in range(2):
        assert (
            "2 games"
            in run("solve", "t", "--glob", "*.csv", "-o", "t/out.csv", cwd=tmp_path).stderr
        )
    assert (
        "an input"
        in run("solve", "t", "--glob", "*.csv", "-o", "t/a.csv", cwd=tmp_path, status=2).stderr
    )


def test_pipes_and_missing_files_in_a_pool():
    batch = solved(SAMPLES / "cournot.nfg", "-", "missing.nfg", "-j2", stdin=GAME, status=3)
    assert [record["status"] for record in batch] == ["solved", "solved", "error"]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["gmaes"], 3),
        (["a.nfg", "--objective", "player:Nobody"], 1),
        (["a.nfg", "--tolerance", "x"], 2),
        (["a.nfg", "--solver-param", "Nope=1"], 2),
    ],
)
def test_a_slip_of_the_keyboard_loses_nothing(save, tmp_path, words, status):
    save(GAME, "a.nfg")
    output = save("precious", "out.csv")
    run("solve", *words, "-o", output, cwd=tmp_path, status=status)
    assert output.read_text() == "precious"


def test_an_input_is_never_overwritten(save, tmp_path):
    game, other = save(GAME, "game.txt"), save(GAME, "other.nfg")
    (tmp_path / "link.json").symlink_to(game)
    for output in (game, tmp_path / "link.json", other):
        run("solve", game, "-o", output, status=2)
    assert game.read_bytes() == other.read_bytes() == GAME


@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGKILL, "failed"), (signal.SIGSTOP, "time_limit")]
)
def test_a_lost_worker_costs_one_game(folder, endless, how, status):
    paths = folder(40, 3, 2)
    shutil.copy(endless, paths[20])
    with start("solve", *paths, "-j2", "--all", "--time-limit", 5) as process:
        first = "".join(process.stdout.readline() for _ in range(20))
        (worker,) = wait_until(lambda: len(found := busy(process)) == 1 and found)
        worker.send_signal(how)
        batch = records(first + process.stdout.read())
    assert [record["status"] for record in batch] == ["solved"] * 20 + [status] + ["solved"] * 19
    assert "worker" in batch[20]["error"] and process.returncode == 1
    assert is_gone(worker)


def test_workers_do_not_outlive_a_killed_run(endless):
    with start("solve", endless, endless, "-j2", "--solver", "scip") as process:
        family = wait_until(lambda: len(found := process.children(recursive=True)) == 4 and found)
        process.kill()
    assert wait_until(lambda: all(map(is_gone, family)))


def test_progress_is_for_terminals_only(folder, tmp_path):
    words = "solve", folder(20)[0].parent, "-o", tmp_path / "out.jsonl"
    assert "/20 games" in (shown := on_terminal(*words)) and "20 solved" in shown
    assert "/20" not in run(*words).stderr
    assert on_terminal(*words, "-q") == ""


def test_progress_fits_80_columns(save, tmp_path):
    from nashqcp import random_game

    slow = save(random_game("random", 5, 5))
    words = "solve", slow, slow, "--all", "--time-limit", 2, "-j", 1, "-o", tmp_path / "a.jsonl"
    frames = [line for line in on_terminal(*words, columns=80).split("\r") if "/2 games" in line]
    assert max(map(len, frames)) < 80 and any(line.rstrip().endswith("found") for line in frames)
