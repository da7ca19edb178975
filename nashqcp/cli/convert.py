"""`nashqcp convert`."""

from typing import Any

import click

from nashqcp.cli.common import reading_options, say
from nashqcp.cli.guards import check_output
from nashqcp.errors import UsageError
from nashqcp.formats.reading import read_game
from nashqcp.formats.registry import WRITERS, function
from nashqcp.formats.text.spelling import needs_fractions
from nashqcp.output.sink import write_whole
from nashqcp.system import compression


@click.command()
@click.argument("source", metavar="IN", type=click.Path(readable=False))
@click.option(
    "-o", "--output", metavar="OUT", type=click.Path(readable=False), help="Write to OUT."
)
@click.option(
    "--to",
    type=click.Choice([*WRITERS]),
    help="gamut is GAMUT's SimpleOutput, gam GameTracer's format, csv a table with a row for each"
    " profile, grid two players' grid as CSV."
    "  [default: from OUT's extension, else nfg]",
)
@reading_options
def convert(source: str, output: str | None, to: str | None, **reading: Any) -> None:
    """Write a game in another format, with its payoffs unchanged.

    IN is a file in any format that `solve` reads, or - for standard input.
    """
    output = None if output == "-" else output
    if output is not None:
        check_output(output, [source])
    to = to or _format_for(output)
    game, writer = read_game(source, **reading), WRITERS[to]
    for note in game.notes:
        say(f"{source}: {note}")
    write_whole(output, function(writer.write)(game))
    if not writer.has_fractions and needs_fractions(game):
        say(f"{source}: the {to} format has no fractions, so some payoffs are rounded to 17 digits")


def _format_for(output: str | None) -> str:
    suffix = compression.inner_suffix(output)
    by_suffix = {
        writer.written_suffix: name for name, writer in WRITERS.items() if writer.written_suffix
    }
    if suffix and suffix not in by_suffix:
        raise UsageError(f"{output}: give --to, or end the name in one of {', '.join(by_suffix)}")
    return by_suffix.get(suffix, "nfg")
