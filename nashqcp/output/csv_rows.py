"""A result as CSV: a row for each strategy of each equilibrium."""

import re
from functools import lru_cache

from nashqcp.labels import printable, to_cell
from nashqcp.result import Result

# The last three are for `--resume`: the game's digest, the flags, and the record's length.
COLUMNS = (
    *("source", "status", "equilibrium", "player", "strategy", "probability", "payoff", "epsilon"),
    *("error", "certified", "complete", "optimal", "digest", "question", "rows"),
)
HEADER = ",".join(COLUMNS) + "\n"
_TRUTH = {None: "", True: "true", False: "false"}


def render(result: Result, delimiter: str = ",") -> str:
    join, error = delimiter.join, cell(result.error or "")
    middles = [
        join(
            (
                str(number),
                cell(player),
                cell(strategy),
                repr(probability),
                repr(payoff),
                repr(found.epsilon),
                error,
                _TRUTH[found.certified],
            )
        )
        for number, found in enumerate(result.equilibria, 1)
        for player, names, mix, payoff in zip(
            result.players, result.strategies, found.probabilities, found.payoffs, strict=True
        )
        for strategy, probability in zip(names, mix, strict=True)
    ] or [join([*[""] * 6, error, ""])]
    optimal = result.objective.optimal if result.objective else None
    start = join((cell(result.source or ""), result.status, ""))
    end = join(
        (
            "",
            _TRUTH[result.complete],
            _TRUTH[optimal],
            result.digest or "",
            cell(result.question or ""),
            f"{len(middles)}\n",
        )
    )
    return "".join(start + middle + end for middle in middles)


def storable(text: str) -> str:
    """Tabs and line breaks stay; other control characters and undecodable bytes are spelt out."""
    return re.sub(r"[^\t\n]+", lambda run: printable(run[0]), text)


@lru_cache(1024)
def cell(text: str) -> str:
    text = to_cell(storable(text))
    # A spreadsheet may also split at semicolons and tabs, and so find a formula inside a label.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\n]', text) else text
