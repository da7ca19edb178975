"""A game written in any layout reads back as itself or is refused, and is never another."""

import csv
import io
import itertools
import json
import os
import random
from collections import Counter

import numpy as np
import pytest

from nashqcp import InputError, read_game

WORDS = [
    "Up",
    "Down",
    "Go left",
    "é",
    "Plan 1",
    "Plan 2",
    "High, risky",
    "Ω",
    "x",
    "U",
    "A-1",
    "Value",
    "stay",
    "a/b",
]
ROUNDS = int(os.environ.get("SEEDS", 150))


def labels(rng, count):
    kind = rng.randrange(5)
    if kind < 2:
        return [str(at * (1, 10)[kind] + 1) for at in range(count)]
    return [f"s{at + 1}" for at in range(count)] if kind == 2 else rng.sample(WORDS, count)


def as_text(rng, rows, style):
    if style in ",;\t":
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text := io.StringIO(), delimiter=style, quoting=quoting).writerows(rows)
        return text.getvalue()
    if style == "markdown":
        lines = ["| " + " | ".join(row) + " |" for row in rows]
        return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])
    if style == "latex":
        body = " \\\\\n".join(" & ".join(row) for row in rows)
        return f"\\begin{{tabular}}{{ccc}}\n{body}\n\\end{{tabular}}"
    return "\n".join("  ".join(cell.rjust(12) for cell in row) for row in rows)


def framed(rng, cells, names):
    if rng.random() < 0.25:
        return cells
    corner = rng.choice(["", "Ann \\ Bo", "Ann/Bo"])
    return [[corner, *names[1]], *([name, *row] for name, row in zip(names[0], cells, strict=True))]


def written(rng, layout):
    """The text, the payoffs that it means, and the --matrix that it needs."""
    players = rng.choice([1, 2, 2, 3]) if layout == "long" else 2
    shape = [rng.randint(2, 4) for _ in range(players)]
    low, unit = rng.choice([(0, 1), (-9, 1), (-99, 4)])
    payoffs = np.array([rng.randint(low, 9) / unit for _ in range(players * int(np.prod(shape)))])
    payoffs, names = payoffs.reshape(players, *shape), [labels(rng, count) for count in shape]
    style, matrix = rng.choice([",", ";", "\t", "markdown", "latex", "pasted"]), None
    mark = "," if style == ";" and rng.random() < 0.5 else "."
    texts = np.vectorize(lambda u: f"{u:g}".replace(".", mark), otypes=[object])(payoffs)
    if layout == "json":
        return json.dumps(payoffs.tolist(), indent=rng.choice([None, 1])), payoffs, None
    if layout == "grid":
        pair = rng.choice(["({}; {})", "{};{}"] + ["{},{}", "({}, {})", "{}, {}"] * (mark == "."))
        rows = framed(rng, np.vectorize(pair.format, otypes=[object])(*texts).tolist(), names)
    elif layout == "two":
        first = framed(rng, texts[0].tolist(), names)
        second = [
            [*row[: -shape[1]], *own]
            for row, own in zip(first[-shape[0] :], texts[1].tolist(), strict=True)
        ]
        rows, style = [*first, [], *first[: -shape[0]], *second], style.replace("markdown", ",")
    elif layout in ("one", "scores"):
        payoffs[1] = 0 - payoffs[0]
        matrix = "zero-sum" if shape[0] == shape[1] or rng.random() < 0.3 else None
        rows = framed(rng, texts[0].tolist(), names)
        if layout == "scores":
            rows = [["bot", "other", rng.choice(["score", "result"])]]
            rows += [[names[0][i], names[1][j], texts[0, i, j]] for i, j in np.ndindex(*shape)]
    else:
        who = rng.choice([["Ann", "Bo", "Cy"], ["P1", "P2", "P3"], ["Firm", "Firm B", "x"]])[
            :players
        ]
        paid = rng.choice(["{} payoff", "u_{}", "Profit of {}", "{} (EUR)"])
        rows = [[*who, *map(paid.format, who)]]
        for at in itertools.product(*map(range, shape)):
            rows.append([*(own[s] for own, s in zip(names, at, strict=True)), *texts[:, *at]])
        order = [*range(players), *rng.sample(range(players, 2 * players), players)]
        rows = [[row[at] for at in order] for row in rows]
        if rng.random() < 0.3:
            rows = [[str(at - 1) if at else "", *row] for at, row in enumerate(rows)]
    return rng.choice(["", "", "A title\n\n"]) + as_text(rng, rows, style), payoffs, matrix


@pytest.mark.parametrize("layout", ["grid", "one", "two", "scores", "long", "json"])
def test_a_game_is_read_as_itself_or_refused(save, layout):
    outcomes, wrong = Counter(), []
    for seed in range(ROUNDS):
        rng = random.Random(f"{layout}{seed}")
        text, payoffs, matrix = written(rng, layout)
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        try:
            game = read_game(save(text.encode(encoding, "replace"), "game.txt"), matrix=matrix)
        except InputError as error:
            outcomes["refused"] += 1
            print("REFUSED", repr(text), error.cause)
        else:
            wrong += [text] * (game.payoffs.tolist() != payoffs.tolist())
    print(*(f"WRONG {text!r}" for text in wrong), sep="\n")
    assert not wrong and outcomes["refused"] < ROUNDS / 12
