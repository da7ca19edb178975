"""`nashqcp verify`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from running import GAMES, SAMPLES, run, solved

INSPECTION, IRRATIONAL = SAMPLES / "inspection.nfg", GAMES / "reports" / "irrational_2x2x2.nfg"


def verified(game, profiles, *flags, status=0):
    ended = run("verify", game, "-", *flags, stdin=profiles, status=status)
    return [json.loads(line) for line in ended.stdout.splitlines()]


@pytest.mark.parametrize("layout", ["jsonl", "json", "csv", "gambit"])
def test_our_own_output_passes(layout):
    game = SAMPLES / "volunteers_dilemma.nfg"
    checks = verified(game, run("solve", game, "--all", "--format", layout).stdout)
    assert len(checks) == 15 and all(
        each["passed"] and each["tolerance"] == 1e-9 for each in checks
    )


@pytest.mark.parametrize("layout", ["jsonl", "csv"])
def test_a_games_record_is_picked_from_a_batch(layout):
    batch = run("solve", SAMPLES, "--format", layout).stdout
    (check,) = verified(INSPECTION, batch)
    assert check["passed"]
    assert "none of its 10 records" in run("verify", IRRATIONAL, "-", stdin=batch, status=3).stderr


def test_csv_that_a_spreadsheet_has_saved_again():
    header, _, rows = run("solve", INSPECTION, "--format", "csv").stdout.partition("\n")
    saved = f"{header.upper()}\r\n,,\r\n{rows}".replace(",", ";").replace("0.", "0,")
    assert verified(INSPECTION, saved.encode("utf-8-sig"))[0]["passed"]


def test_regret_is_exact_and_names_the_deviation():
    (check,) = verified(INSPECTION, "NE,1/3,2/3,0.1,0.9\n", status=1)
    assert [(each["exact_regret"], each["deviation"]) for each in check["players"]] == [
        ("2/5", "Cheat"),
        ("21/10", "Audit"),
    ]
    assert (check["epsilon"], check["relative_epsilon"]) == pytest.approx((2.1, 0.525))
    assert verified(INSPECTION, "NE,1/3,2/3,0.1,0.9\n", "--tolerance", 0.525)[0]["passed"]
    assert (
        "FAILS"
        in run("verify", INSPECTION, "-", "--format", "text", stdin="NE,1,0,1,0", status=1).stdout
    )


def test_fractions_do_not_vouch_for_altered_probabilities():
    (record,) = solved(INSPECTION, "--certify")
    assert verified(INSPECTION, json.dumps(record, indent=2), "--tolerance", 0)[0]["epsilon"] == 0
    record["equilibria"][0]["probabilities"][0] = [0.7, 0.3]
    assert not verified(INSPECTION, json.dumps([record]), status=1)[0]["passed"]


@pytest.mark.parametrize("flags", [["-q", "-e"], []])
def test_gambit_logits_six_digits(flags):
    logit = Path(sys.executable).with_name("gambit-logit")
    printed = subprocess.run([logit, *flags, IRRATIONAL], capture_output=True, check=True).stdout
    (check,) = verified(IRRATIONAL, printed)
    assert check["rounded_to_digits"] == 6 and 1e-9 < check["relative_epsilon"] < 1e-5
    verified(IRRATIONAL, printed, "--tolerance", 1e-9, status=1)


def test_rounded_thirds_are_rescaled():
    (check,) = verified(SAMPLES / "stag_hunt.nfg", "NE" + ",0.333333,0.666666" * 3)
    assert check["epsilon"] == 0
    verified(INSPECTION, "NE,0.799000,0.201000,0.250000,0.750000", status=1)


@pytest.mark.parametrize(
    ("profiles", "cause"),
    [
        ("\nNE,1,0,1", "line 2: this profile has 3 probabilities, but the game has 2+2"),
        ('{"probabilities": [[1, 0, 0], [1]]}', "has 3+1 probabilities"),
        ("NE,0.5,0.4,1,0", "sum to 0.9"),
        ("NE,1.5,-0.5,1,0", "not between 0 and 1"),
        ("NE,nan,1,1,0", "not a probability"),
        ("NE,1e-999999999,1,1,0", "not a probability"),
        ('{"equilibria": 3}', "not a list"),
        ('{"equilibria": [], "schema": 2}', "later version"),
        ('{"equilibria": [', "cut short"),
        ("", "no profile"),
    ],
)
def test_wrong_profiles(profiles, cause):
    assert cause in run("verify", INSPECTION, "-", stdin=profiles, status=3).stderr
