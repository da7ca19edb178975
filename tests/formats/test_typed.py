"""Games as people type and save them."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import oracle
import pytest
from running import GAMES, SAMPLES, SHARED, needs_shared, run, solved

from nashqcp import InputError, read_game, solve

TYPED = GAMES / "typed"
DILEMMA = [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]
SEXES = [[[3, 0], [0, 2]], [[2, 0], [0, 3]]]
WIDE = [[[3, 0, 1], [5, 1, 2]], [[2, 5, 4], [0, 1, 7]]]


@pytest.mark.parametrize(
    ("names", "payoffs"),
    [
        ("grid_pd.csv grid_pd.tsv two_mats.txt", DILEMMA),
        ("grid_paren.csv grid.md grid.tex", SEXES),
        ("interleaved.csv pd_unnamed0.csv table.xlsx nested.json ab.mat", WIDE),
        ("swapped_payoffs.csv", [[[3, 0], [0, 1]], [[1, 0], [0, 3]]]),
        ("lrs_3x2.txt", [[[0, 6], [2, 5], [3, 3]], [[1, 0], [0, 2], [4, 3]]]),
        ("table_pct.csv", [[[0.58, 0.95], [0.93, 0.7]], [[0.42, 0.05], [0.07, 0.3]]]),
    ],
)
def test_payoffs(names, payoffs):
    for name in names.split():
        assert read_game(TYPED / name).payoffs.tolist() == payoffs, name


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bare_3x2.txt", 2.5),
        ("np_default.txt", 1),
        ("np_single.npy", 1),
        ("sheet16x22.xlsx", -0.158778771),
    ],
)
def test_one_oblong_matrix_is_zero_sum_with_a_note(name, value):
    result = solve(TYPED / name)
    assert (
        result.equilibria[0].payoffs == pytest.approx([value, -value])
        and "zero-sum" in result.notes[0]
    )


@pytest.mark.parametrize(
    ("name", "value"), [("penalty_kicks.csv", 0.795833), ("r_matrix.csv", 1 / 7)]
)
def test_one_square_matrix_needs_the_flag(name, value):
    assert "--matrix" in solved(TYPED / name, status=3)[0]["error"]
    (record,) = solved(TYPED / name, "--matrix", "zero-sum")
    assert record["equilibria"][0]["payoffs"][0] == pytest.approx(value, abs=1e-6)
    assert record["question"] == "solve --matrix zero-sum"
    first, second = read_game(TYPED / name, matrix="symmetric").payoffs
    assert (first == second.T).all()


@pytest.mark.parametrize(
    ("name", "mix"),
    [
        ("zs_rps.csv", [1 / 3] * 3),
        ("grid_corner_3x3.csv", [1 / 3] * 3),
        ("win_pct.csv", [4 / 9, 1 / 3, 2 / 9]),
    ],
)
def test_what_needs_no_flag(name, mix):
    assert oracle.distance(solve(TYPED / name).equilibria[0].probabilities, [mix, mix]) < 1e-12


def test_names_and_notes():
    assert read_game(TYPED / "units_row.csv").players == ("Ship", "Port")
    assert read_game(TYPED / "grid_corner_3x3.csv").players == ("P1", "P2")
    game = read_game(TYPED / "np_pairs23.npy")
    assert game.shape == (3, 2) and "also fits" in game.notes[0]
    assert "no effect" in solve(TYPED / "grid_pd.csv", matrix="zero-sum").notes[0]


@needs_shared
def test_public_matrices():
    mix = solve(SHARED / "public" / "openspiel_soccer.txt").equilibria[0].probabilities[0]
    assert [mix[1], mix[8], mix[9]] == pytest.approx([0.52178, 0.33084, 0.14737], abs=1e-5)
    result = solve(SHARED / "public" / "openspiel_rrps_scores.csv", matrix="zero-sum")
    assert result.equilibria[0].payoffs[0] == pytest.approx(0.334251579)


LONG = "U,L,3,2\nU,M,0,5\nU,R,1,4\nD,L,5,0\nD,M,1,1\nD,R,2,7\n"
SAME = {
    "corner": 'Ann \\ Bo,L,M,R\nU,"3,2","0,5","1,4"\nD,"5,0","1,1","2,7"',
    "semicolon pairs": ",L,M,R\nU,3;2,0;5,1;4\nD,5;0,1;1,2;7",
    "unquoted brackets": ",L,M,R\nU,(3, 2),(0, 5),(1, 4)\nD,(5, 0),(1, 1),(2, 7)",
    "unquoted pairs": ",L,M,R\nU,3,2,0,5,1,4\nD,5,0,1,1,2,7",
    "merged headings": ",L,,M,,R,\nU,3,2,0,5,1,4\nD,5,0,1,1,2,7",
    "pasted": "My game\n\n      L     M     R\nUp    3, 2  0, 5  1, 4\nGo down  5, 0  1, 1  2, 7",
    "single spaces": "L M R\nU 3,2 0,5 1,4\nD 5,0 1,1 2,7",
    "bare pairs": "3,2 0,5 1,4\n5,0 1,1 2,7",
    "numbered": ',1,2,3\n1,"3,2","0,5","1,4"\n2,"5,0","1,1","2,7"',
    "textbook": ',,Bo,,\n,,L,M,R\nAnn,U,"3,2","0,5","1,4"\n,D,"5,0","1,1","2,7"',
    "latex": r"""\begin{table}\begin{tabular}{cc|c|c|c|}
      & \multicolumn{1}{c}{} & \multicolumn{3}{c}{Bo}\\
      & \multicolumn{1}{c}{} & $L$ & $M$ & $R$ \\\cline{3-5}  % a comment
      \multirow{2}*{Ann} & $U$ & $(\underline{3},2)$ & $(0,5)$ & $(1,\frac{8}{2})$ \\\cline{3-5}
      & $D$ & $(5,0)$ & $(1,1)$ & $(\mathbf{2},7)$ \\\cline{3-5}
    \end{tabular}\end{table}""",
    "markdown": "Text.\n\n"
    "| Ann \\\\ Bo | L | M | R |\n|:--|:-:|--|--|\n"
    "| **U** | (3, 2) | 0,5 | 1,4 |\n| D | 5,0 | 1,1 | 2,7 |",
    "named matrices": "Ann\n,L,M,R\nU,3,0,1\nD,5,1,2\nBo\n,R,L,M\nD,7,0,1\nU,4,2,5",
    "sizes": "2 3\n3 0 1\n5 1 2\n2 5 4\n0 1 7",
    "json object": json.dumps({"Ann": WIDE[0], "Bo": WIDE[1]}),
    "json payoffs": json.dumps({"players": ["Ann", "Bo"], "payoffs": WIDE}, indent=1),
    "fence": f"```csv\nAnn,Bo,a,b\n{LONG}```\n",
    "totals": f"Ann,Bo,a,b\n{LONG}Total,,12,19\n\nSource: a book",
    "units": f"Ann,Bo,Ann payoff,Bo payoff\n,,EUR,EUR\n{LONG}",
    "extras": "Id,Note,Ann,Bo,Ann payoff,Bo payoff,Sum,Weight\n"
    + "".join(f"{at},ok,{row},9,{at}\n" for at, row in enumerate(LONG.split())),
    "merged labels": "Ann,Bo,a,b\nU,L,3,2\n,M,0,5\n,R,1,4\nD,L,5,0\n,M,1,1\n,R,2,7",
    "numbered payoffs": "s1,s2,u2,u1\n1,1,2,3\n1,2,5,0\n1,3,4,1\n2,1,0,5\n2,2,1,1\n2,3,7,2",
    "remarks": ',L,M,R,Remarks\nU,"3,2","0,5","1,4",ok\nD,"5,0","1,1","2,7",no',
    "labels last": 'L,M,R,\n"3,2","0,5","1,4",U\n"5,0","1,1","2,7",D',
    "payoffs first": "Bo payoff,Ann payoff,Ann,Bo\n"
    "2,3,U,L\n5,0,U,M\n4,1,U,R\n0,5,D,L\n1,1,D,M\n7,2,D,R",
    "fenced json": f"Here it is:\n```json\n{WIDE}\n```\n",
    "currency": "Ann,Bo,a,b\n" + LONG.replace(",3,", ",$3.00,").replace(",7", ",700%"),
}


@pytest.mark.parametrize("name", SAME)
def test_one_game_in_many_layouts(save, name):
    game = read_game(save(SAME[name], "game.txt"))
    assert game.payoffs.tolist() == WIDE
    assert ("Ann" in SAME[name]) == (game.players == ("Ann", "Bo"))


@pytest.mark.parametrize(
    ("text", "payoffs"),
    [
        ("Choice,Gain\na,3\nb,(4)", [[3, -4]]),
        ("Price,Profit\n1,3\n2,4", [[3, 4]]),
        (",Choice,Gain\n0,a,3\n1,b,4", [[3, 4]]),
        (",Price,Profit\n0,5,3\n1,6,4", [[3, 4]]),
        ("1\n3\n4 5 6\n", [[4, 5, 6]]),
        ("A,B,x,y\n1,1,3,4\n1,2,5,6\n2,1,7,8\n2,2,9,0", [[[3, 5], [7, 9]], [[4, 6], [8, 0]]]),
        (",a,b\na,-,60%\nb,40%,-", [[[0.5, 0.6], [0.4, 0.5]], [[0.5, 0.4], [0.6, 0.5]]]),
        (";a;b\na;0,5;0,6\nb;0,4;0,5", [[[0.5, 0.6], [0.4, 0.5]], [[0.5, 0.4], [0.6, 0.5]]]),
        ("x,y,wins\na,b,3\na,a,0\nb,a,-3\nb,b,0", [[[0, 3], [-3, 0]], [[0, -3], [3, 0]]]),
        (
            ",a,b,c,Total\nx,1,2,3,6\ny,4,5,7,16",
            [[[1, 2, 3], [4, 5, 7]], [[-1, -2, -3], [-4, -5, -7]]],
        ),
    ],
)
def test_other_readings(save, text, payoffs):
    assert read_game(save(text, "game.txt")).payoffs.tolist() == payoffs


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (";L;R\nU;3,2;1,5\nD;4,5;2,1", "decimal comma"),
        ("1 2 3 4\n5 6 7 8\n\n1 2 3 4\n4 3 2 1", "two matrices, or one"),
        ("2 2\n1 2\n3 4\n5 6\n7 8", "sizes of two matrices"),
        ("1,1,3,3\n1,2,0,5\n2,1,5,0\n2,2,1,1\n3,1,0,0\n3,2,0,0", "needs a header"),
        (LONG, "needs a header"),
        ("A,B,a,b\n" + LONG.replace("D,L", "d,L"), "'d' and 'D' differ only in case"),
        (
            ',L,R\nU,"3,2","1,1"\nD,"(4, 5)",2',
            "line 3: read as a grid, each cell needs two payoffs",
        ),
        (",L,M,R\nU,1,2,3\nD,4,5", "line 3: read as a grid or a matrix, each row needs 3 cells"),
        ("[[1, 2], [3]]", "one length"),
    ],
)
def test_refusals_name_the_cause(save, text, words):
    with pytest.raises(InputError) as caught:
        read_game(save(text, "game.txt"))
    assert words in str(caught.value) and "payoffs but found" not in str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.cell(down + 4, across + 3, cell)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_sheet_for_each_player(save):
    game = read_game(save(workbook(Ann=WIDE[0], Bo=WIDE[1], Notes=[["Read me"]]), "a.xlsx"))
    assert (game.payoffs.tolist(), game.players) == (WIDE, ("Ann", "Bo"))
    payoffs = np.arange(24).reshape(3, 2, 2, 2)
    tables = {
        name: [
            [*"ABC", "Payoff"],
            *([*("xy"[s] for s in at), int(u)] for at, u in np.ndenumerate(own)),
        ]
        for name, own in zip("CBA", payoffs[::-1], strict=True)
    }
    assert (read_game(save(workbook(**tables), "a.xlsx")).payoffs == payoffs).all()
    with pytest.raises(InputError, match="neither one game"):
        read_game(save(workbook(Ann=WIDE[0], Bo=[[1, 2]]), "a.xlsx"))


def test_xls_and_ods(tmp_path):
    import pandas
    import xlwt

    pandas.DataFrame(WIDE[0], ["U", "D"], [*"LMR"]).to_excel(
        tmp_path / "a.ods", startrow=2, startcol=3
    )
    sheet = (book := xlwt.Workbook()).add_sheet("A")
    for (row, column), payoff in np.ndenumerate(WIDE[0]):
        sheet.write(row, column, int(payoff))
    book.save(tmp_path / "a.xls")
    for name in ("a.ods", "a.xls"):
        assert read_game(tmp_path / name).payoffs[0].tolist() == WIDE[0]


def test_workbooks_obey_the_limits(save):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stream := io.BytesIO())
    assert "too far apart" in solved(save(stream.getvalue(), "far.xlsx"), status=3)[0]["error"]
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding", b" " * 10**7)
    with pytest.raises(InputError, match="--max-bytes"):
        read_game(save(stream.getvalue(), "bomb.xlsx"), max_bytes=10**6)


def test_convert_writes_a_grid(save):
    text = run("convert", path := SAMPLES / "inspection.nfg", "--to", "grid").stdout
    game, again = read_game(path), read_game(save(text))
    assert (again.players, again.strategies) == (game.players, game.strategies)
    assert (again.payoffs == game.payoffs).all()
    assert "two players" in run("convert", SAMPLES / "cournot.nfg", "--to", "grid", status=3).stderr


def test_verify_reads_results_that_a_spreadsheet_has_rounded_and_sorted(save):
    import pandas

    game = GAMES / "reports" / "irrational_2x2x2.nfg"
    rows = pandas.read_csv(io.StringIO(run("solve", game, "--format", "csv").stdout))
    rows = rows.round(6).sort_values("probability")
    rows.to_excel(book := save("", "results.xlsx"), index=False)
    for path in (book, save(rows.to_csv(sep=";", decimal=","), "results.csv")):
        assert json.loads(run("verify", game, path).stdout)["rounded_to_digits"] == 6


@pytest.mark.parametrize("cell", range(8))
def test_a_word_in_matrices_with_their_sizes_is_refused_at_its_line(save, cell):
    cells = [*"12345678"]
    cells[cell] = "oops"
    with pytest.raises(InputError, match=f"line {[3, 4, 6, 7][cell // 2]}"):
        read_game(save("2 2\n\n{} {}\n{} {}\n\n{} {}\n{} {}\n".format(*cells)))


@pytest.mark.parametrize("name", ["No", "#", "index"])
def test_a_player_named_like_an_index_column(save, name):
    game = read_game(save(f'"{name}",Bo,"{name} payoff",Bo payoff\nup,x,1,2\ndown,x,3,4\n'))
    assert game.players == (name, "Bo") and game.payoffs.tolist() == [[[1], [3]], [[2], [4]]]
