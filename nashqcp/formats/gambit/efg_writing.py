"""A tree as an `.efg` that Gambit takes: no label repeats, and chances are exact."""

from collections.abc import Iterator

from nashqcp.formats.gambit.quoting import each_quoted, listed, quoted, tidy
from nashqcp.games.tree.game import TreeGame
from nashqcp.games.tree.nodes import LEAF
from nashqcp.labels import set_names
from nashqcp.numerics.rational import fraction_text


def write(game: TreeGame) -> Iterator[str]:
    """Nodes lose their labels, and the payoffs of inner nodes go to the leaves."""
    nodes, moves = game.tree.nodes, dict[int, str]()
    for places in game.tree.sets_of:
        sets = [nodes.sets[place] for place in places]
        names = set_names([(own.number, tidy(own.label)) for own in sets])
        for place, own, name in zip(places, sets, names, strict=True):
            label = quoted(name if own.label.strip() else "")
            moves[place] = f'p "" {own.player + 1} {own.number} {label} {listed(own.actions)}'
    for at, event in enumerate(nodes.events):
        pairs = zip(each_quoted(event.actions), map(fraction_text, event.chances), strict=True)
        moves[LEAF - 1 - at] = f'"" {{ {" ".join(map(" ".join, pairs))} }}'
    payoffs = [", ".join(map(fraction_text, own)) for own in nodes.payoffs]
    yield f"EFG 2 R {quoted(game.title)} {listed(game.players, 'Player')}\n"
    columns = zip(nodes.places.tolist(), nodes.outcomes.tolist(), strict=True)
    for node, (place, outcome) in enumerate(columns, 1):
        if place == LEAF:
            yield f't "" {outcome + 1} "" {{ {payoffs[outcome]} }}\n'
        else:  # If chance nodes shared a number, Gambit could find the recall imperfect.
            yield f'c "" {node} ' * (place < LEAF) + f"{moves[place]} 0\n"
