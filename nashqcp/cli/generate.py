"""`nashqcp generate`."""

import os
from fractions import Fraction

import click

from nashqcp.cli.common import Count
from nashqcp.errors import UsageError
from nashqcp.formats.gambit import nfg
from nashqcp.formats.text.limits import Limits
from nashqcp.generate.draw import CLASSES, draw
from nashqcp.output.sink import explaining, write_whole


def _ratio(text: str) -> float:
    top, _, bottom = text.partition("/")
    try:
        return float(Fraction(int(top), int(bottom))) if bottom else float(text)
    except (ValueError, ArithmeticError):
        raise ValueError(f"{text!r} is not a number or a fraction.") from None


@click.command(epilog=f"CLASS is one of {', '.join(CLASSES)}.")
@click.argument("name", metavar="CLASS", type=click.Choice([*CLASSES]))
@click.option("--players", type=Count(), default=3, help="[default: 3]")
@click.option(
    "--actions",
    type=Count(),
    help="For each player.  [default: 3; in collaboration, one for each player]",
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="S", help="[default: 0]")
@click.option(
    "--correlation",
    type=_ratio,
    metavar="R",
    help="For covariant: from -1/(players - 1) to 1.  [default: drawn from that range]",
)
@click.option("--count", type=Count(), help="Write N games, of the seeds S, S + 1, ...")
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=click.Path(readable=False),
    help="A directory, or for one game a file that ends in .nfg.  [default: standard output]",
)
@click.option(
    "--max-payoffs",
    type=Count(),
    default=Limits.max_payoffs,
    help=f"Refuse a larger game.  [default: {Limits.max_payoffs:,}]",
)
def generate(
    name: str,
    players: int,
    actions: int | None,
    seed: int,
    correlation: float | None,
    count: int | None,
    output: str | None,
    max_payoffs: int,
) -> None:
    """Write seeded random games as .nfg.

    `random` is uniform in [0,1]; the other classes are the paper's nine from GAMUT.
    """
    actions = actions or (players if name == "collaboration" else 3)
    output = None if output == "-" else output
    folder = output if output and (os.path.isdir(output) or not output.endswith(".nfg")) else None
    if (count or 1) > 1 and not folder:
        raise UsageError("--count needs -o with a directory")
    stem = f"{name}_{players}x{actions}" + ("" if correlation is None else f"_r{correlation:g}")
    seeds = range(seed, seed + (count or 1))
    for each in seeds:
        game = draw(name, players, actions, each, correlation, max_payoffs)
        if folder:
            with explaining(folder):
                os.makedirs(folder, exist_ok=True)
            output = os.path.join(folder, f"{stem}_s{each:0{max(4, len(str(seeds[-1])))}}.nfg")
        write_whole(output, nfg.write(game))
