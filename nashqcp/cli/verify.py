"""`nashqcp verify`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from operator import mul
from typing import Any

import click

from nashqcp.cli.common import NOT_SOLVED, is_terminal, reading_options, say
from nashqcp.errors import InputError, UsageError
from nashqcp.formats.reading import read_game
from nashqcp.formats.text import source
from nashqcp.formats.text.limits import Limits
from nashqcp.game import Game
from nashqcp.labels import counted
from nashqcp.numerics.rational import float_above, fraction_text
from nashqcp.output.columns import align
from nashqcp.output.profiles import Given, read_profiles
from nashqcp.output.sink import write_whole
from nashqcp.proof.regrets import exact_regrets
from nashqcp.solving.options import Options

_LARGEST = Fraction(sys.float_info.max)


@click.command()
@click.argument("game_file", metavar="GAME", type=click.Path(readable=False))
@click.argument("profiles", type=click.Path(readable=False))
@click.option(
    "--tolerance",
    type=float,
    metavar="E",
    help="Largest regret that passes, as a share of the player's live payoffs.  [default: 1e-9;"
    " for an NE line or a CSV with fewer digits, what their rounding can cause]",
)
@click.option(
    "--format",
    "layout",
    type=click.Choice(["text", "jsonl", "json"]),
    help="[default: text on a terminal, jsonl otherwise]",
)
@reading_options
@click.pass_context
def verify(
    ctx: click.Context,
    /,
    game_file: str,
    profiles: str,
    tolerance: float | None,
    layout: str | None,
    **reading: Any,
) -> None:
    """Compute each profile's regret in exact arithmetic.

    PROFILES is a file, or - for standard input, with what `solve` writes as jsonl, json or csv,
    or with Gambit's NE lines. Of a batch's results, those of GAME are taken.

    Exit status: 0 all pass, 1 some profile fails, 2 usage error, 3 some input unreadable.
    """
    Options.create(tolerance=tolerance)
    if game_file == profiles == source.STANDARD_INPUT:
        raise UsageError("standard input can be read only once")
    game, limits = read_game(game_file, **reading), Limits(max_bytes=reading["max_bytes"])
    for note in game.notes:
        say(f"{game_file}: {note}")
    try:
        data = source.decompress(source.load(profiles, limits), limits)
        records = [_check(game, given, tolerance) for given in read_profiles(data, game, limits)]
    except InputError as error:
        raise error.within(profiles) from None
    layout = layout or ("text" if is_terminal(sys.stdout) else "jsonl")
    if layout == "text":
        write_whole(None, _tables(records))
    else:
        write_whole(
            None, (json.dumps(each) + "\n" for each in ([records] if layout == "json" else records))
        )
    if failed := sum(not record["passed"] for record in records):
        say(
            f"{profiles}: {failed:,} of {counted(len(records), 'profile')} not within the tolerance"
        )
        ctx.exit(NOT_SOLVED)


def _check(game: Game, given: Given, tolerance: float | None) -> dict[str, Any]:
    # Rounding and rescaling move a mix by at most one unit of the last digit for each strategy.
    copies = getattr(game, "counts", [1] * len(game.shape))
    rounding = sum(map(mul, game.shape, copies)) / 10 ** min(given.digits or 20, 20)
    rounded = tolerance is None and rounding > Options.tolerance
    if tolerance is None:
        tolerance = max(Options.tolerance, rounding)
    regrets = exact_regrets(game, given.profile, rounded)
    relative = max(regret.relative_gain for regret in regrets)
    live = max(regret.live_gain for regret in regrets)
    players = [
        {
            "player": name,
            "payoff": float(regret.payoff),
            "regret": float_above(min(regret.gain, _LARGEST)),
            "exact_regret": fraction_text(regret.gain),
            "deviation": None if regret.deviation is None else strategies[regret.deviation],
        }
        for name, strategies, regret in zip(game.players, game.strategies, regrets, strict=True)
    ]
    return {
        "source": game.source,
        "passed": live <= Fraction(repr(tolerance)),
        "epsilon": float_above(min(max(regret.gain for regret in regrets), _LARGEST)),
        "relative_epsilon": float_above(relative),
        "live_epsilon": float_above(min(live, _LARGEST)),
        "tolerance": tolerance,
        "rounded_to_digits": given.digits if rounded else None,
        "players": players,
    }


def _tables(records: list[dict[str, Any]]) -> Iterator[str]:
    for number, record in enumerate(records, 1):
        digits = record["rounded_to_digits"]
        yield "\n" * (number > 1) + (
            f"Profile {number} {'passes' if record['passed'] else 'FAILS'}:"
            f" epsilon {record['epsilon']:.3g}, {record['live_epsilon']:.3g} of the live payoffs,"
            f" tolerance {record['tolerance']:.3g}"
        )
        yield f" (for {digits} printed digits)\n" if digits else "\n"
        rows = [["Player", "Payoff", "Regret", "Best deviation"]]
        for each in record["players"]:
            exact = each["exact_regret"]
            regret = exact if len(exact) <= 12 else f"{each['regret']:.6g}"
            rows.append(
                [each["player"], f"{each['payoff']:.6g}", regret, each["deviation"] or "none"]
            )
        yield align(rows, right=[1, 2], indent="  ")
