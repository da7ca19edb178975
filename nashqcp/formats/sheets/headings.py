"""What a long table's headings say: which columns are payoffs, and whose."""

import itertools
import re
from collections.abc import Sequence

_PAYOFF = (
    r"pay ?-?offs?|utilit(?:y|ies|é|ad)|utils?|profits?|rewards?|scores?|gains?|revenues?"
    r"|earnings?|returns?|points|win ?rate|auszahlung(?:en)?|nutzen|gewinn|pagos?|u|pi|π"
)
_FILLER = r"strateg\w*|actions?|choices?|moves?|players?|of|for|to|the|s|p"
_TOTAL = r"(?:grand )?totals?|sums?|summe|gesamt|mean|average|avg|welfare"


def words(heading: str) -> list[str]:
    """`RowPayoff`, `row_payoff` and `Row payoff` have the same ones."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold().replace("pay-off", "payoff")
    return re.findall(r"[^\W\d_]+|\d+", parted)


def names_a_payoff(heading: str) -> bool:
    own = words(heading)
    # A U or a pi alone is as likely to be a strategy.
    return any(re.fullmatch(_PAYOFF, word) and (len(word) > 2 or len(own) > 1) for word in own)


def names_a_total(heading: str) -> bool:
    return bool(re.fullmatch(rf"(?:{_TOTAL})\b.*", heading, re.I))


def names_an_index(heading: str) -> bool:
    return bool(
        re.fullmatch(r"(?i)|unnamed: ?0|index|#|id|n[or]\.?|row ?(?:id|no\.?)|\.\.\.1", heading)
    )


def owners(players: Sequence[str], headings: Sequence[str]) -> list[int | None]:
    """For each heading, the one player that it names best, if there is one."""
    found: list[int | None] = []
    for heading in headings:
        scores = [_match(player, heading) for player in players]
        best = max(scores, default=(0, 0))
        found.append(scores.index(best) if best[0] and scores.count(best) == 1 else None)
    return found


def order(players: Sequence[str], headings: Sequence[str]) -> list[int] | None:
    """The payoff column of each player; None if the headings contradict each other."""
    named = owners(players, headings)
    if named == [None] * len(named):
        numbers = [re.findall(r"\d+", heading)[-1:] for heading in headings]
        if sorted(numbers) == sorted([str(at + 1)] for at in range(len(players))):
            named = [int(number) - 1 for (number,) in numbers]
    claimed = [player for player in named if player is not None]
    if len(set(claimed)) < len(claimed):
        return None
    free = (at for at, player in enumerate(named) if player is None)
    return [named.index(at) if at in named else next(free) for at in range(len(players))]


def pairs(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns that have a payoff column of their own, and those: by name, else by halves."""
    paid = [at for at, name in enumerate(names) if names_a_payoff(name)]
    rest = [at for at, name in enumerate(names) if at not in paid]
    named = owners([names[at] for at in rest], [names[at] for at in paid])
    if (
        len(by_name := {own: at for own, at in zip(named, paid, strict=True) if own is not None})
        == len(paid)
        > 1
    ):
        return [rest[own] for own in sorted(by_name)], [by_name[own] for own in sorted(by_name)]
    margin = len([*itertools.takewhile(names_an_index, names)])
    half, odd = divmod(len(names) - margin, 2)
    left, right = names[margin : margin + half], names[margin + half :]
    if odd or (None in owners(left, right) and not all(map(names_a_payoff, right))):
        return [], []
    places = order(left, right) or range(half)
    return [*range(margin, margin + half)], [margin + half + at for at in places]


def _match(player: str, heading: str) -> tuple[int, int]:
    """How surely a heading names a player, and by how long a name."""
    if not player:
        return 0, 0
    rest = heading.replace(player, " ", 1)
    if re.search(rf"(?<![^\W_]){re.escape(player)}(?![^\W_])", heading):
        return 2 + all(re.fullmatch(f"{_PAYOFF}|{_FILLER}", w) for w in words(rest)), len(player)
    key = [word for word in words(player) if not re.fullmatch(_FILLER, word)] or words(player)
    glued = f"u{''.join(key)}" in words(heading)
    return int(bool(key) and (set(key) <= set(words(heading)) or glued)), len("".join(key))
