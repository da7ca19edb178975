"""Draws a game's equilibria: a row for each, with its probabilities beside its payoffs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from nashqcp.output import plot_tree
from nashqcp.output.figures import figure, short
from nashqcp.output.text import how_many
from nashqcp.result import Equilibrium, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_MOST_ROWS, _MOST_COLUMNS = 100, 60  # Beyond these, cells shrink and carry no numbers.
_ROW, _COLUMN, _PAYOFFS = 0.3, 0.62, 3.4  # Inches
_MARKERS = "osD^v<>ph*"


def draw(result: Result, path: str) -> None:
    if result.information_sets is not None:
        plot_tree.draw(result, path, _title(result))
        return
    names = [_row_name(result, row, found) for row, found in enumerate(result.equilibria)]
    names += [f"Continuum {number + 1}" for number in range(len(result.continua or ()))]
    shown = [_shown(result, player) for player in range(len(result.players))]
    widths = [_COLUMN * len(own) for own in shown]
    crowding = max(1.0, sum(map(len, shown)) / _MOST_COLUMNS)
    widths = [max(width / crowding, _COLUMN) for width in widths]
    height = 2.2 + _ROW * max(min(len(names), _MOST_ROWS), 2)
    with figure(path, sum(widths) + _PAYOFFS + 2.2, height) as drawing:
        axes = drawing.subplots(1, len(shown) + 1, sharey=True, width_ratios=[*widths, _PAYOFFS])
        for player, own in enumerate(shown):
            _probabilities(axes[player], result, player, own, crowding == 1)
        _payoffs(axes[-1], result)
        rows = range(0, len(names), len(names) // _MOST_ROWS + 1)
        axes[0].set_yticks(rows, [names[row] for row in rows])
        axes[0].set_ylim(len(names) - 0.5, -0.5)
        axes[0].set_ylabel("Equilibrium")
        drawing.suptitle(_title(result), fontsize=11)


def _shown(result: Result, player: int) -> list[int]:
    strategies = range(len(result.strategies[player]))
    played = np.flatnonzero(_ranges(result, player).any(axis=(0, 2))).tolist()
    return list(strategies) if len(strategies) <= 8 else played


def _ranges(result: Result, player: int) -> NDArray[np.float64]:
    """Each row's least and greatest probabilities."""
    points = [[[p, p] for p in found.probabilities[player]] for found in result.equilibria]
    return np.array(points + [piece.ranges[player] for piece in result.continua or ()], float)


def _probabilities(axes: Axes, result: Result, player: int, own: list[int], roomy: bool) -> None:
    ranges = _ranges(result, player)[:, own]
    cells = ranges.mean(axis=2)
    axes.imshow(cells, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    names = [short(result.strategies[player][strategy]) for strategy in own]
    slant = 45 if max(map(len, names)) > 5 else 0
    axes.set_xticks(range(len(own)), names, rotation=slant, ha="right" if slant else "center")
    axes.set_title(short(result.players[player]), color=f"C{player % 10}", fontsize=9)
    axes.tick_params(length=0)
    for (row, column), probability in np.ndenumerate(cells):
        if probability and roomy and len(cells) <= _MOST_ROWS:
            text = f"{probability:.2f}" if probability >= 0.005 else "<.01"
            if np.ptp(ranges[row, column]):
                text = "–".join(
                    f"{end:.2f}".strip("0").rstrip(".") or "0" for end in ranges[row, column]
                )
            shade = "white" if probability > 0.6 else "black"
            axes.text(column, row, text, ha="center", va="center", color=shade, fontsize=8)


def _payoffs(axes: Axes, result: Result) -> None:
    count, marks = len(result.players), []
    for player in range(count):
        payoffs = [found.payoffs[player] for found in result.equilibria]
        # A slight offset keeps equal payoffs from hiding one another.
        rows = np.arange(len(payoffs)) + 0.5 * (player - (count - 1) / 2) / count
        marker = _MARKERS[player % len(_MARKERS)]
        marks += axes.plot(payoffs, rows, marker, color=f"C{player % 10}", markersize=5)
    axes.set_title("Payoffs", fontsize=9)
    axes.grid(color="0.9")
    axes.tick_params(axis="y", length=0)
    names = [" " + short(name) for name in result.players]  # A leading _ would hide an entry.
    axes.legend(marks, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _row_name(result: Result, row: int, found: Equilibrium) -> str:
    return f"{row + 1}{'*' if result.complete is not None and not found.isolated else ''}"


def _title(result: Result) -> str:
    name = short((result.title or "").strip().partition("\n")[0] or result.source or "", 60)
    facts = how_many(result)
    if result.complete is not None:
        rest = ", and any other lies in a continuum" if result.covered else ", there may be more"
        facts += ", proved to be all" if result.complete else rest
        facts += "" if all(e.isolated for e in result.equilibria) else " (* not proved isolated)"
    return f"{name}\n{facts}"
