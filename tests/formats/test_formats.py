"""Files as people have them give the same game as clean ones."""

import bz2
import gzip
import io
import lzma
import re
from fractions import Fraction

import numpy as np
import oracle
import pytest
from running import GAMES, SHARED, needs_shared, run

from nashqcp import InputError, read_game, solve
from nashqcp.batch.finding import has_game_suffix

FORMATS = GAMES / "formats"
HARBOUR = np.array([[[4, 0, 25], [0.2, -3, 6]], [[-1, 7, 2], [1.5, 0.0001, -8]]])
TEXTS = [
    "list.nfg",
    "outcomes.nfg",
    "simple.game",
    "matrix.game",
    "tracer.gam",
    "double.game",
    "table.csv",
    "tree.efg",
    "workbook.gbt",
]
SAVED = {
    "as it is": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "PowerShell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace("Harbour", "Café").encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "Unicode minus": lambda text: text.replace("-3", "\u22123").encode(),
    "spellings": lambda text: re.sub(r"25(\.0)?", "+2.5E1", text.replace("0.2", ".2")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}
TYPED = [
    ("list.nfg", "NFG 1 R", "nfg 1 r"),
    ("list.nfg", '"Ship" "Port"', '"Ship", "Port"'),
    ("list.nfg", '"Ship" "Port"', "“Ship” “Port”"),
    ("list.nfg", "Harbour", "-f C:\\new\\games\\"),
    ("list.nfg", "0.2 1.5 0 7 -3 0.0001", "0,2 1,5 0 7 -3 0,0001"),
    ("list.nfg", "4 -1 0.2 1.5 0 7", "4,-1, 0.2,1.5, 0,7"),
    ("list.nfg", " ", "\u00a0"),
    ("list.nfg", " ", "\t"),
    ("outcomes.nfg", " ", "\u00a0"),
    ("outcomes.nfg", '"last"', '"a } \\" {\n b"'),
    ("simple.game", " ", "\u00a0"),
    ("simple.game", "# Players:\t2\n# Actions:\t2 3\n", ""),
    ("tree.efg", '"Dock"', "“Dock”"),
    ("table.csv", ",", "\t"),
    ("table.csv", ",", " , "),
    ("table.csv", "Ship,Port,", "Harbour dues,,,\n,,,\nShip,Port,"),
]


def text_of(name):
    return (FORMATS / name).read_text()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_every_format_however_it_is_saved(save, name, how):
    game = read_game(save(SAVED[how](text_of(name)), "anything.game"))
    assert np.array_equal(game.payoffs, HARBOUR)
    assert game.exact(0)[1, 0] == Fraction(1, 5)


@pytest.mark.parametrize("reader", ["auto", "pygambit"])
@pytest.mark.parametrize(("name", "clean", "typed"), TYPED)
def test_however_it_is_typed(save, name, clean, typed, reader):
    assert clean in text_of(name)
    game = read_game(save(text_of(name).replace(clean, typed)), reader=reader)
    assert np.array_equal(game.payoffs, HARBOUR)


def test_semicolons_with_decimal_commas(save):
    game = read_game(save(text_of("table.csv").replace(",", ";").replace(".", ",")))
    assert np.array_equal(game.payoffs, HARBOUR)
    assert (game.players, game.strategies[1]) == (("Ship", "Port"), ("Low", "Fair", "High"))


@pytest.mark.parametrize("name", ["outcomes.nfg", "tree.efg"])
def test_odd_labels(save, name):
    text = text_of(name).replace("Low", "Déjà\nvu").replace("Fair", "").replace("Port", "Ship")
    game = read_game(save(text.replace("Sail", "Dock")))
    assert np.array_equal(game.payoffs, HARBOUR)
    assert "Déjà\nvu" in game.strategies[1][0]
    assert all(len(set(names)) == len(names) for names in (game.players, *game.strategies))


def test_a_trees_strategies_name_their_actions(save):
    seen = text_of("tree.efg").replace('20, 0 }\np "" 2 1', '20, 0 }\np "" 2 2')
    game = read_game(save(seen))
    plan = game.strategies[1].index("High after Dock; Fair after Sail")
    assert game.shape == (2, 9) and game.payoffs[0, :, plan].tolist() == [25, -3]


def test_a_tree_with_imperfect_recall(save):
    second = 'p "" 1 2 "" { "l" "r" } 0\nt "" %d "" { %d }\nt "" %d "" { %d }\n'
    text = 'EFG 2 R "" { "A" }\np "" 1 1 "" { "L" "R" } 0\n'
    game = read_game(save(text + second % (1, 5, 2, 6) + second % (3, 7, 4, 8)))
    assert game.payoffs.tolist() == [[5, 6, 7, 8]] and game.strategies[0][2] == "R; l"


def test_a_label_typed_in_two_ways_is_one_label(save):
    text = text_of("table.csv").replace("Low", "Cafe\u0301\xa0A", 1).replace("Low", "Caf\u00e9 A")
    assert np.array_equal(read_game(save(text)).payoffs, HARBOUR)


def test_action_graphs():
    assert read_game(FORMATS / "graph.agg").payoffs.tolist() == [
        [[1, 5], [3, 2.5]],
        [[1, 3], [5, 2.5]],
    ]
    bayesian = read_game(FORMATS / "bayesian.bagg")
    assert bayesian.shape == (2, 1, 2)
    assert bayesian.payoffs[2, 0, 0].tolist() == [0.25 * 1 + 0.75 * 5, 0.25 * 3 + 0.75 * 2.5]


def test_arrays(save):
    np.savez_compressed(stream := io.BytesIO(), Ship=HARBOUR[0], Port=HARBOUR[1])
    for content in (npy(HARBOUR), npy(np.asfortranarray(HARBOUR).astype(">f8")), stream.getvalue()):
        assert np.array_equal(read_game(save(gzip.compress(content))).payoffs, HARBOUR)
    assert read_game(save(stream.getvalue())).players == ("Ship", "Port")


@pytest.mark.parametrize("name", ["simple.game", "tree.efg"])
def test_pipes(name):
    expected = run("convert", FORMATS / name).stdout
    for path in ("-", "/dev/stdin"):
        assert run("convert", path, stdin=gzip.compress(text_of(name).encode())).stdout == expected


def test_convert_keeps_fractions_or_says_that_it_cannot(save, tmp_path):
    path = save(text_of("list.nfg").replace("0.2", "1/3").replace("25", "1.00000000000000000001"))
    for suffix in (".nfg", ".csv", ".gam", ".game"):
        ended = run("convert", path, "-o", output := tmp_path / f"out{suffix}")
        payoffs = read_game(output).exact(0)
        assert payoffs[0, 2] == 1 + Fraction(1, 10**20)
        assert (
            (payoffs[1, 0] == Fraction(1, 3))
            == (suffix in (".nfg", ".csv"))
            == (ended.stderr == "")
        )
    assert "overwritten" in run("convert", path, "-o", path, status=2).stderr


@needs_shared
def test_gamuts_writers_agree():
    checked = 0
    for path in [
        *(SHARED / "gamut" / "formats").iterdir(),
        *(SHARED / "gamut" / "classes").glob("*/*"),
    ]:
        if path.suffix == ".special":
            with pytest.raises(InputError, match="-output GambitOutput"):
                read_game(path)
        elif path.stat().st_size:
            expected = oracle.read_nfg(path.with_suffix(".nfg")).astype(float)
            assert np.array_equal(read_game(path).payoffs, expected), path
            checked += 1
    assert checked > 100


@needs_shared
def test_files_of_other_projects():
    paths = [path for path in (SHARED / "public").iterdir() if has_game_suffix(path.name)]
    for path in paths:
        game = read_game(path)
        assert (
            oracle.relative_epsilon(game.payoffs, solve(game).equilibria[0].probabilities) < 1e-12
        )
    assert read_game(SHARED / "public" / "drs_BoS.game").shape == (2, 4, 5, 7)


@pytest.mark.parametrize("label", ["$\\alpha$", "a\\\\b", "ends in\\", 'q\\"x'])
def test_backslashes_come_back_from_gambit(save, label):
    import pygambit

    theirs = pygambit.StrategicGame.from_arrays([[1, 2]], [[3, 4]], title=label)
    theirs.relabel_players({"1": label})
    for result in (solve(theirs), solve(save(theirs.to_nfg()))):
        assert (result.title, result.players[0]) == (label, label)
    if '"' not in label and not label.endswith("\\"):
        assert read_game(save(read_game(save(theirs.to_nfg())))).players[0] == label
