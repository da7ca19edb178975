"""The profiles that `verify` is given, in our own formats or as Gambit's `NE,…` lines."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple

from nashqcp.errors import InputError
from nashqcp.formats.text.numbers import plain
from nashqcp.game import Game
from nashqcp.labels import counted, excerpt
from nashqcp.numerics.rational import to_fraction
from nashqcp.output.csv_rows import storable
from nashqcp.output.stored import Stored, csv_records, json_records, peek, source_key

_NUMBER = re.compile(
    r"[-+]?(?:\d++/0*+[1-9]\d*+|(?=\.?\d)(\d*+\.?\d*+)(?:[eE][-+]?\d{1,3})?)", re.ASCII
)
_LONGEST_NUMBER = 100_000
_NOISE = Fraction(1, 10**9)
_FEWEST_DIGITS = 4  # With fewer, as in 0.25, a number is meant exactly.


class Given(NamedTuple):
    """Each mix sums to exactly 1."""

    profile: list[list[Fraction]]
    digits: int | None = None
    """To which Gambit rounded it."""


def read_profiles(data: bytes, game: Game) -> list[Given]:
    text = data.decode()
    first, lines = peek(io.StringIO(text, newline=""))
    if first.startswith(("{", "[")):
        records = json_records(lines, first[0] == "[", parse_float=str, parse_int=str)
        found = [given for record in _about(game, records) for given in _of_record(record, game)]
    elif {"source", "probability"} <= set(re.findall(r"\w+", first.lower())):
        records = csv_records(lines)
        found = [given for record in _about(game, records) for given in _of_rows(record, game)]
    else:
        found = list(_of_gambit(plain(data).decode(), game))
    if not found:
        raise InputError("there is no profile: expected nashqcp's results or Gambit's NE lines")
    return found


def _about(game: Game, stored: Iterable[Stored]) -> list[Stored]:
    """Of a batch's records, those of this game: by its name or its content."""
    records = list(stored)
    if len({str(record.fields.get("source")) for record in records}) <= 1:
        return records
    name = source_key(game.source or "")
    named = [r for r in records if source_key(str(r.fields.get("source"))) == name]
    if chosen := named or [r for r in records if r.fields.get("digest") == game.digest]:
        return chosen
    raise InputError(f"none of its {len(records):,} records is about {game.source}")


def _of_record(record: Stored, game: Game) -> Iterator[Given]:
    fields = record.fields
    listed = fields.get("equilibria", [fields]) or [*filter(None, [fields.get("best_found")])]
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise InputError("'equilibria' is not a list of profiles", record.line)
    for entry in listed:
        profile = _profile(entry.get("probabilities"), game, record.line)
        if entry.get("exact"):
            # The fractions stand in only for the probabilities that were rounded from them.
            exact = _profile(entry["exact"], game, record.line)
            pairs = zip(sum(exact, []), sum(profile, []), strict=True)  # noqa: RUF017
            if all(abs(a - b) < 1e-15 for a, b in pairs):
                profile = exact
        yield Given(profile)


def _of_rows(record: Stored, game: Game) -> Iterator[Given]:
    for number, rows in groupby(record.fields["table"], itemgetter("equilibrium")):
        players = [list(own) for _, own in groupby(rows, itemgetter("player"))]
        for own, names in zip(players, game.strategies, strict=False):
            places = {storable(name): at for at, name in enumerate(names)}
            if places.keys() == {row["strategy"] for row in own}:
                own.sort(key=lambda row: places[row["strategy"]])
        if number:
            mixes = [
                [row["probability"].strip().replace(",", ".") for row in own] for own in players
            ]
            yield Given(_profile(mixes, game, record.line))


def _of_gambit(text: str, game: Game) -> Iterator[Given]:
    """Other lines, such as the path that gambit-logit prints, are passed over."""
    for line, content in enumerate(text.split("\n"), 1):
        tag, *cells = (cell.strip().strip('"') for cell in content.rstrip(", \t").split(","))
        if tag.upper() != "NE":
            if re.match(r"(?i)NE\W", tag):
                raise InputError("expected commas between NE and the probabilities", line)
            continue
        if len(cells) != sum(game.shape):
            raise _wrong_shape(counted(len(cells), "probability", "probabilities"), game, line)
        remaining = iter(cells)
        profile = _profile([list(islice(remaining, count)) for count in game.shape], game, line)
        digits = _digits(cells)
        yield Given(profile, digits if digits >= _FEWEST_DIGITS else None)


def _profile(mixes: Any, game: Game, line: int) -> list[list[Fraction]]:
    if not isinstance(mixes, list) or not all(isinstance(mix, list) for mix in mixes):
        raise InputError("expected a list of probabilities for each player", line)
    if tuple(map(len, mixes)) != game.shape:
        raise _wrong_shape(f"{_size(map(len, mixes))} probabilities", game, line)
    return [_mix(mix, player, line) for mix, player in zip(mixes, game.players, strict=True)]


def _mix(texts: list[Any], player: str, line: int) -> list[Fraction]:
    """Rescaled to sum to 1, if rounding the printed digits explains why it does not."""
    for text in texts:
        if not (isinstance(text, str) and len(text) < _LONGEST_NUMBER and _NUMBER.fullmatch(text)):
            raise InputError(f"{excerpt(str(text))} is not a probability", line)
        if not -_NOISE <= to_fraction(text) <= 1 + _NOISE:
            raise InputError(f"{excerpt(text)} is not between 0 and 1", line)
    mix = [max(to_fraction(text), Fraction(0)) for text in texts]
    total, digits = sum(mix, Fraction(0)), min(_digits(texts), 9)
    slack = Fraction(len(mix), 2 * 10**digits) if digits > 1 else _NOISE
    if abs(total - 1) > min(slack, Fraction(1, 20)):
        raise InputError(f"the probabilities of {excerpt(player)} sum to {float(total):g}", line)
    return [probability / total for probability in mix]


def _digits(texts: Sequence[str]) -> int:
    """The most significant digits that any of these decimals has."""
    decimals = (match[1] or "" for match in map(_NUMBER.fullmatch, texts) if match)
    return max(len(re.sub(r"^1(?=\.0)|\D", "", text).lstrip("0") or text[2:]) for text in decimals)


def _wrong_shape(found: str, game: Game, line: int) -> InputError:
    return InputError(
        f"this profile has {found}, but the game has {_size(game.shape)} strategies", line
    )


def _size(counts: Iterable[int]) -> str:
    return "+".join(map(str, counts)) or "no"
