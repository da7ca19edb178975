"""From a game to a file."""

import os
from collections.abc import Iterator
from typing import Any

from nashqcp.errors import InputError, UsageError
from nashqcp.formats.registry import WRITERS, function
from nashqcp.formats.text.limits import Limits
from nashqcp.formats.text.spelling import needs_fractions
from nashqcp.system import compression


def format_for(path: str | os.PathLike[str] | None) -> str:
    suffix = compression.inner_suffix(os.fspath(path) if path else None)
    by_suffix = {form.written_suffix: name for name, form in WRITERS.items() if form.written_suffix}
    if suffix and suffix not in by_suffix:
        raise UsageError(f"{path}: give --to, or end the name in one of {', '.join(by_suffix)}")
    return by_suffix.get(suffix, "nfg")


def text_of(game: Any, form: str, most_payoffs: int = Limits.max_payoffs) -> Iterator[str]:
    """A game by counts becomes a full table where the format needs one."""
    if form not in WRITERS:
        raise UsageError(f"--to must be one of {', '.join(WRITERS)}")
    if game.kind == "symmetric" and not WRITERS[form].write.startswith("counts."):
        from nashqcp.games.symmetric.roles import expanded

        try:
            game = expanded(game, most_payoffs)[0]
        except InputError:
            raise InputError(
                f"the {form} format needs the full table, which for {sum(game.counts):,} players"
                " is too large; use --to counts or --to gameanalysis",
                source=game.source,
            ) from None
    if form != "efg":
        game = getattr(game, "strategic", game)
    elif game.kind != "extensive":
        raise UsageError("the efg format is for trees, and this game is none")
    pieces: Iterator[str] = function(WRITERS[form].write)(game)
    return pieces


def rounding(game: Any, form: str) -> str | None:
    """The sentence, if the format cannot hold every payoff."""
    if WRITERS[form].has_fractions or not any(
        map(needs_fractions, getattr(game, "entries", [game]))
    ):
        return None
    return f"the {form} format has no fractions, so some payoffs are rounded to 17 digits"
