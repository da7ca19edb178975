"""Gambit's game trees. They are read here, since pygambit is slow on large ones and refuses
repeated labels and rounded chances; `--reader pygambit` has it read them too.
"""

import itertools
import re
import sys
from array import array
from fractions import Fraction
from operator import add

import numpy as np

from nashqcp.errors import InputError
from nashqcp.formats.gambit.chances import as_distribution
from nashqcp.formats.gambit.header import GAP, LABEL, expected, read_opening, skip, unquote
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.limits import EXPANSION_COST, Limits
from nashqcp.formats.text.numbers import line_at, plain, read_numbers
from nashqcp.games.tree.game import TreeGame
from nashqcp.games.tree.nodes import LEAF, Event, InformationSet, Nodes
from nashqcp.labels import counted, excerpt
from nashqcp.numerics.rational import to_fraction

_PARTS = {b"_": GAP, b"label": rb"(?:%s)" % LABEL, b"whole": rb"\d{1,18}+(?![\d./])"}
_NODE = re.compile(
    rb"""%(_)s (?: t %(_)s (%(label)s)
        | (?: p %(_)s (%(label)s) %(_)s (%(whole)s) | c %(_)s (%(label)s) ) %(_)s (%(whole)s)
          (?: %(_)s (%(label)s)? %(_)s \{ ((?: %(label)s | [^"{}] )*+) \} )? )
    %(_)s (%(whole)s) (?: %(_)s %(label)s? %(_)s \{ ([^"{}]*+) \} | %(_)s %(label)s )?"""
    % _PARTS,
    re.VERBOSE,
)
_LABEL = re.compile(rb"(%s)" % LABEL)
_START = re.compile(rb'(?<![^\s}])[ptc]\s*["\xe2]')


def read(file: Document) -> TreeGame:
    if file.reader == "pygambit":
        from nashqcp.formats.gambit.bridge import checked_tree

        return checked_tree(file, read(Document(file.text, file.name, file.limits)))
    text, limits = file.text, file.limits
    title, players, at = read_opening(text, file.start, 2)
    if not players:
        raise InputError("the game has no players", line_at(text, at))
    if comment := _LABEL.match(text, skip(text, at)):
        at = comment.end()
    _check_size(text, at, len(players), limits)
    reader = _Reader(text, len(players), limits)
    nodes, most = reader.nodes(at), limits.max_payoffs // EXPANSION_COST
    game = TreeGame(nodes, players, title, most, not (reader.repeats or reader.rounded))
    if reader.rounded:
        game.notes.append(f"chance probabilities that do not sum to exactly 1 are {reader.rounded}")
    return game


def _check_size(text: bytes, start: int, players: int, limits: Limits) -> None:
    most = min(limits.max_nodes, limits.max_payoffs // players)
    # Each node takes five bytes at least.
    if len(text) > 5 * most and next(
        itertools.islice(_START.finditer(text, start), most, None), None
    ):
        flag = "--max-nodes" if most == limits.max_nodes else "--max-payoffs"
        raise InputError(f"the tree has over {most:,} nodes (raise the limit with {flag})")


class _Reader:
    def __init__(self, text: bytes, players: int, limits: Limits) -> None:
        self._text, self._players, self._limits = text, players, limits
        self._sets: list[InformationSet] = []
        self._events: list[Event] = []
        self._payoffs = [(Fraction(0),) * players]
        # By the file's numbers, and by the text that spells them out.
        self._places: dict[tuple[int, int], tuple[int, int, bytes, bytes]] = {}
        self._outcomes: dict[int, int] = {0: 0}
        self._spelt: dict[bytes, int] = {}
        self._moves: dict[tuple[bool, bytes], Event] = {}
        self._sums: dict[tuple[int, int], int] = {}
        self._labels: set[bytes | tuple[int, bytes]] = set()
        self.repeats, self.rounded = False, ""

    def nodes(self, at: int) -> Nodes:
        text, match, labels = self._text, _NODE.match, self._labels
        columns, pending, count = array("q"), [(0, 0, 0)], 0
        while pending:
            if not (node := match(text, at)):
                raise self._no_node(at, len(pending))
            leaf, decision, player, event, number, label, moves, outcome, payoffs = node.groups()
            parent, branch, total = pending.pop()
            if (name := leaf or decision or event) != b'""':
                self.repeats |= name in labels
                labels.add(name)
            try:
                if outcome != b"0" or payoffs is not None:
                    total = self._added(total, self._outcome(int(outcome), payoffs))
                place, actions = (
                    (LEAF, 0) if leaf else self._place(player, int(number), label, moves)
                )
            except InputError as error:
                raise InputError(error.cause, line_at(text, skip(text, at))) from None
            columns.extend((parent, branch, place, total))
            if actions:
                pending += [(count, action, total) for action in range(actions - 1, -1, -1)]
            at, count = node.end(), count + 1
        if match(text, at):
            raise InputError("there is a node after the tree's end", line_at(text, skip(text, at)))
        if (
            not re.fullmatch(rb"(?:%s|[-+\d\s.,/{}])*+" % LABEL, plain(text[at:]))
            or text[skip(text, at) :][:1] == b"{"
        ):
            raise expected("the tree's end", text, at)
        arrays = np.frombuffer(columns, np.int64).reshape(-1, 4).T.astype(np.intp, order="C")
        return Nodes(
            arrays[0], arrays[1], arrays[2], arrays[3], self._sets, self._events, self._payoffs
        )

    def _no_node(self, at: int, missing: int) -> InputError:
        if _NODE.search(self._text[at : at + 10**4]):
            return expected('a node, as in p "" 1 1 "" { "L" "R" } 0,', self._text, at)
        return InputError(
            f"the tree is cut short or damaged: expected {counted(missing, 'more node')} at least",
            line_at(self._text, min(skip(self._text, at), len(self._text.rstrip()))),
        )

    def _place(
        self, mover: bytes | None, number: int, label: bytes, moves: bytes | None
    ) -> tuple[int, int]:
        """And its number of actions."""
        player = int(mover or 0)
        if known := self._places.get((player, number)):
            if moves not in (None, known[3]) and self._move(player, moves) != self._move(
                player, known[3]
            ):
                raise InputError(f"set {number} was given other actions or chances before")
            self.repeats |= label not in (None, known[2])
            return known[:2]
        if mover and not 1 <= player <= self._players:
            raise InputError(f"there is no player {player}")
        move, name = self._move(player, moves), unquote(label or b'""')
        if name:
            self.repeats |= (player, label) in self._labels
            self._labels.add((player, label))
        if player:
            place = len(self._sets)
            self._sets.append(InformationSet(player - 1, number, name, move.actions))
        else:
            place = LEAF - 1 - len(self._events)
            self._events.append(move)
        self._places[player, number] = place, len(move.actions), label, moves or b""
        return place, len(move.actions)

    def _move(self, player: int, moves: bytes | None) -> Event:
        if (key := (not player, moves or b"")) not in self._moves:
            before, *rest = _LABEL.split(key[1])
            if not rest:
                raise InputError("expected this node's actions")
            for gap in [before, *rest[1::2]] if player else [before]:
                if skip(gap, 0) < len(gap):
                    raise InputError(
                        f"expected an action between quotes but found {excerpt(gap.strip())}"
                    )
            chances: tuple[Fraction, ...] = ()
            if not player:
                texts = [self._numbers(gap, 1, "chance")[0] for gap in rest[1::2]]
                chances, how = as_distribution(texts)
                self.rounded = max(self.rounded, how)
            self._moves[key] = Event(tuple(map(unquote, rest[::2])), chances)
        return self._moves[key]

    def _outcome(self, number: int, payoffs: bytes | None) -> int:
        if payoffs is None:
            if number not in self._outcomes:
                raise InputError(f"outcome {number} has no payoffs")
            return self._outcomes[number]
        if payoffs not in self._spelt:
            self._spelt[payoffs] = len(self._payoffs)
            self._payoffs.append(
                tuple(map(to_fraction, self._numbers(payoffs, self._players, "payoff")))
            )
        position = self._spelt[payoffs]
        known = self._outcomes.setdefault(number, position)
        if known != position and self._payoffs[known] != self._payoffs[position]:
            raise InputError(
                f"outcome {number} has other payoffs before"
                if number
                else "outcome 0 cannot have payoffs"
            )
        return known

    def _added(self, above: int, own: int) -> int:
        if above and (above, own) not in self._sums:
            self._sums[above, own] = len(self._payoffs)
            self._payoffs.append(tuple(map(add, self._payoffs[above], self._payoffs[own])))
            if max(map(abs, self._payoffs[-1])) > sys.float_info.max:
                raise InputError("a sum of payoffs is outside the range of a double")
        return self._sums[above, own] if above else own

    def _numbers(self, text: bytes, count: int, noun: str) -> list[bytes]:
        numbers = read_numbers(text + b" ", 0, len(text) + 1, self._limits, expected=count)
        if numbers.count != count:
            raise InputError(f"expected {counted(count, noun)} but found {numbers.count}")
        return numbers.text.replace(b",", b" ").split()
