"""Gambit's game trees: tidied and sized here, read and expanded by pygambit."""

import re
from collections import defaultdict

from nashqcp.errors import InputError
from nashqcp.formats.gambit.bridge import expand
from nashqcp.formats.gambit.header import LABEL, read_opening, unquote
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.limits import EXPANSION_COST, Limits
from nashqcp.formats.text.numbers import line_at, plain, read_numbers
from nashqcp.formats.text.spelling import respell
from nashqcp.game import Game

_NODE = (
    rb'(?<!\S)(?:p\s+"\w*"\s+(\d{1,18})|c\s+"\w*")\s+(\d{1,18})(?:\s+"\w*"\s*\{([^{}]*)\})?'
    rb"|(?<!\S)t\s"
)
_ASTRONOMIC = 10**40

_Move = tuple[int, int] | None
"""A player's latest information set and the action taken there."""


def read(file: Document) -> Game:
    text, start, limits = file.text, file.start, file.limits
    title, players, at = read_opening(text, start, 2)
    labels: dict[str, int] = {}

    def stand_in(label: re.Match[bytes]) -> bytes:
        name = unquote(label[0])
        number = labels.setdefault(name, len(labels))
        return (b' "L%d" ' % number if name else b' "" ') + b"\n" * label[0].count(b"\n")

    opening = b'EFG 2 R "" { %s }' % b" ".join(b'"%d"' % at for at in range(len(players)))
    body = b"\n" * (line_at(text, at) - 1) + plain(re.sub(LABEL, stand_in, text[at:]))
    body = _tidy_numbers(re.sub(rb"([{}])", rb" \1 ", body), limits)
    payoffs = limits.payoffs_in(_strategy_counts(body, len(players)), cost=EXPANSION_COST)
    game = expand("efg", opening + body, payoffs, list(labels))
    return game.renamed(title=title, players=players, strategies=game.strategies)


def _tidy_numbers(body: bytes, limits: Limits) -> bytes:
    """Refuse what is not a finite number, before pygambit computes 10^999999999."""
    words = re.sub(rb'"\w*"|(?<!\S)[ptc](?!\S)|[{}]', b" ", body) + b" "
    read_numbers(words, 0, len(words), limits)
    return re.sub(
        rb"(?<![\w\"])[-+]?[\d.][-+\d./eE]*", lambda n: respell(n[0].decode()).encode(), body
    )


def _strategy_counts(body: bytes, players: int) -> list[int]:
    """The size of the reduced strategic form, from the shape of the tree alone."""
    actions: dict[tuple[int, int], int] = {}
    # For each player, the information sets that first come after each of their own moves.
    following: list[dict[_Move, list[int]]] = [defaultdict(list) for _ in range(players)]
    pending: list[tuple[_Move, ...]] = [(None,) * players]
    reached_by: dict[tuple[int, int], _Move] = {}
    forgetful = set()
    for node in re.finditer(_NODE, body):
        if not pending:
            raise InputError("there is a node after the tree's end", line_at(body, node.start()))
        moves = pending.pop()
        if node[2] is None:
            continue
        player, infoset = int(node[1] or 0), int(node[2])
        if node[1] and not 1 <= player <= players:
            raise InputError(f"there is no player {player}", line_at(body, node.start()))
        if (player, infoset) not in actions:
            actions[player, infoset] = (node[3] or b"").count(b'"') // 2
            if not actions[player, infoset]:
                raise InputError("expected this node's actions", line_at(body, node.start()))
            if player:
                following[player - 1][moves[player - 1]].append(infoset)
        if (
            player
            and reached_by.setdefault((player, infoset), moves[player - 1]) != moves[player - 1]
        ):
            forgetful.add(player)
        for action in range(actions[player, infoset]):
            taken = (*moves[: player - 1], (infoset, action), *moves[player:])
            pending.append(taken if player else moves)
    if pending:
        raise InputError(
            f"the tree is cut short or damaged: expected {len(pending)} more nodes at least",
            line_at(body, len(body.rstrip())),
        )
    for player in forgetful:  # With imperfect recall, any choice of actions may be a plan.
        following[player - 1] = {None: [infoset for owner, infoset in actions if owner == player]}
    return [_plans(following[at], actions, at + 1) for at in range(players)]


def _plans(
    following: dict[_Move, list[int]], actions: dict[tuple[int, int], int], player: int
) -> int:
    """A plan picks an action at each set that it reaches: sum over actions, product over sets."""
    at_set: dict[int, int] = {}

    def after(move: _Move) -> int:
        product = 1
        for infoset in following.get(move, ()):
            product = min(product * at_set[infoset], _ASTRONOMIC)
        return product

    for owner, infoset in reversed(actions):
        if owner == player:
            at_set[infoset] = sum(after((infoset, at)) for at in range(actions[owner, infoset]))
    return after(None)
