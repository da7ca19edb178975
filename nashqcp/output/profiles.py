"""The profiles that `verify` is given, in our own formats or as Gambit's `NE,…` lines."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from nashqcp.errors import InputError, reason
from nashqcp.formats.registry import FORMATS
from nashqcp.formats.sheets.sheet import bare
from nashqcp.formats.text import source
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.limits import Limits
from nashqcp.formats.text.numbers import plain
from nashqcp.game import Game
from nashqcp.labels import counted, distinct, excerpt, from_cell, set_names
from nashqcp.numerics.rational import fraction_text, to_fraction
from nashqcp.output.stored import Stored, json_records, peek, source_key
from nashqcp.result import Equilibrium, Result
from nashqcp.views.csv_rows import storable

_NUMBER = re.compile(
    r"[-+]?(?:\d++/0*+[1-9]\d*+|(?=\.?\d)(\d*+\.?\d*+)(?:[eE][-+]?\d{1,3})?)", re.ASCII
)
_COLUMNS = ("source", "equilibrium", "player", "strategy", "probability")
_LONGEST_NUMBER = 100_000
_NOISE = Fraction(1, 10**9)
_FEWEST_DIGITS = 4  # With fewer, as in 0.25, a number is meant exactly.


class Given(NamedTuple):
    """Each mix sums to exactly 1."""

    profile: list[list[Fraction]]
    digits: int | None = None
    """To which Gambit or a spreadsheet rounded it."""
    by_set: bool = False
    """Whether it has a mix for each of a tree's sets, in the order of their first nodes."""
    plans: "Given | None" = None
    """What the same record says of whole plans."""


class _Sets(NamedTuple):
    """A tree's information sets, as if each were a player."""

    positions: list[int]
    players: list[str]
    strategies: list[tuple[str, ...]]
    shape: tuple[int, ...]

    @classmethod
    def of(cls, game: Any, as_gambit: bool = False) -> "_Sets":
        tree, positions, names = game.tree, list[int](), list[str]()
        for player, own in zip(game.players, tree.sets_of, strict=True):
            own = sorted(own) if as_gambit else own
            positions += own
            sets = [(tree.nodes.sets[at].number, tree.nodes.sets[at].label) for at in own]
            names += [f"{player} at {name}" for name in set_names(sets)]
        actions = [distinct(tree.nodes.sets[at].actions) for at in positions]
        return cls(positions, names, actions, tuple(map(len, actions)))


def _given(profile: list[list[Fraction]], form: Any, digits: int = 0) -> Given:
    if by_set := isinstance(form, _Sets):
        profile = [mix for _, mix in sorted(zip(form.positions, profile, strict=True))]
    return Given(profile, digits if digits >= _FEWEST_DIGITS else None, by_set)


def read_profiles(data: bytes, game: Game, limits: Limits) -> list[Given]:
    if FORMATS["workbook"].recognise(Document(data, "", limits)):
        from nashqcp.formats.sheets.workbook import sheets_of

        rows = (row for sheet in [*sheets_of(data, limits).values()][:1] for row in sheet.rows())
        csv.writer(table := io.StringIO()).writerows(row.cells for row in rows)
        data = table.getvalue().encode()
    text = (data := source.decode(data)).decode()
    headed = re.search(r"(?im)^(?=.*\bsource\b)(?=.*\bprobability\b)", text[:5000])
    first, lines = peek(io.StringIO(text, newline=""))
    if first.startswith(("{", "[")):
        records = json_records(lines, first[0] == "[", parse_float=str, parse_int=str)
        found = [given for record in _about(game, records) for given in _of_record(record, game)]
    elif headed:
        records = _sheet_records(text, headed.start())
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
    return (_of_entry(entry, game, record.line or None) for entry in listed)


def of_object(given: Any, game: Any) -> list[Given]:
    """From a Result, an Equilibrium, the dict of either, or nested lists of numbers."""
    plain = _spelt(given.to_dict() if isinstance(given, Result | Equilibrium) else given)
    if not isinstance(plain, dict):
        rows = plain if isinstance(plain, list) else []
        by_set = all(isinstance(mix, list) for own in rows for mix in own)
        plain = {"behavior" if by_set and game.kind == "extensive" else "probabilities": plain}
    if not (found := [*_of_record(Stored(0, "", plain), game)]):
        raise InputError("this result has no profile")
    return found


def _spelt(value: Any) -> Any:
    """With each number as the text that a record would have."""
    if isinstance(value, dict):
        return {name: _spelt(own) for name, own in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [*map(_spelt, value)]
    return (
        fraction_text(value)
        if isinstance(value, Fraction)
        else None
        if value is None
        else str(value)
    )


def _of_entry(entry: dict[str, Any], game: Any, line: int | None = None) -> Given:
    """One equilibrium of a record, with its numbers as text."""
    if (
        game.kind != "extensive"
        or "behavior" not in entry
        or (entry.get("probabilities") and game.tree.whole.forgetful)
    ):
        return _given(_preferring(entry.get("probabilities"), entry.get("exact"), game, line), game)

    def each_set(players: Any) -> Any:
        lengths = (
            [len(own) for own in players if isinstance(own, list)]
            if isinstance(players, list)
            else []
        )
        if lengths != [*map(len, game.tree.sets_of)] or len(lengths) != len(players):
            raise InputError(
                f"expected mixes for {_size(map(len, game.tree.sets_of))} information sets", line
            )
        return [mix for own in players for mix in own]

    sets, exact = _Sets.of(game), entry.get("exact_behavior")
    given = _given(
        _preferring(each_set(entry["behavior"]), exact and each_set(exact), sets, line), sets
    )
    plans = {name: value for name, value in entry.items() if name != "behavior"}
    return (
        given._replace(plans=_of_entry(plans, game, line)) if entry.get("probabilities") else given
    )


def _preferring(rounded: Any, exact: Any, form: Any, line: int | None) -> list[list[Fraction]]:
    """The fractions stand in only for the probabilities that were rounded from them."""
    profile = _profile(rounded, form, line)
    fractions = _profile(exact, form, line) if exact else profile
    pairs = zip(chain(*fractions), chain(*profile), strict=True)
    return fractions if all(abs(a - b) < 1e-15 for a, b in pairs) else profile


def _sheet_records(text: str, start: int) -> Iterator[Stored]:
    """A spreadsheet may have sorted the rows, dropped columns, or changed the dialect."""
    lines, skipped = io.StringIO(text[start:], newline=""), text.count("\n", 0, start)
    delimiter = max(",;\t|", key=text[start:].partition("\n")[0].count)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    records: dict[str, Stored] = {}
    try:
        header = [bare(name).lower() for name in next(reader)]
        if missing := [name for name in _COLUMNS if name not in header]:
            raise InputError(f"the header lacks the column {missing[0]}", skipped + 1)
        for cells in reader:
            row = dict.fromkeys(header, "") | dict(
                zip(header, map(from_cell, map(bare, cells)), strict=False)
            )
            if sum(map(bool, row.values())) > 1 and row["probability"].lower() != "probability":
                first = Stored(skipped + reader.line_num, "", row | {"table": []})
                records.setdefault(row["source"], first).fields["table"].append(row)
    except csv.Error as error:
        raise InputError(
            f"the table cannot be read ({reason(error)})", skipped + reader.line_num
        ) from None
    yield from records.values()


def _of_rows(record: Stored, game: Game) -> Iterator[Given]:
    profiles: dict[str, dict[str, list[dict[str, str]]]] = {}
    by_set = game.kind == "extensive" and any(
        row.get("information_set") for row in record.fields["table"]
    )
    form: Any = _Sets.of(game) if by_set else game
    for row in record.fields["table"]:
        if row["equilibrium"]:
            name = f"{row['player']} at {row['information_set']}" if by_set else row["player"]
            own = profiles.setdefault(row["equilibrium"], {}).setdefault(name, [])
            own += [row] * (row not in own)
    for rows in profiles.values():
        players = _in_order(list(rows.items()), form.players)
        mixes = [
            [*map(_probability, _in_order([(row["strategy"], row) for row in own], names))]
            for own, names in zip_longest(players, form.strategies[: len(players)], fillvalue=())
        ]
        yield _given(_profile(mixes, form, record.line), form, _digits([*chain(*mixes)]))


def _in_order(named: list[tuple[str, Any]], names: Sequence[str]) -> list[Any]:
    """By name, unless a spreadsheet has rewritten those, as it does with 007 and 1/2."""
    places = {bare(storable(name)): at for at, name in enumerate(names)}
    if places.keys() == {name for name, _ in named}:
        named = sorted(named, key=lambda pair: places[pair[0]])
    return [content for _, content in named]


def _probability(row: dict[str, str]) -> str:
    text = plain(row["probability"].encode()).decode().replace(",", ".")
    return f"{text[:-1].strip()}e-2" if text.endswith("%") else text


def _of_gambit(text: str, game: Game) -> Iterator[Given]:
    """Other lines, such as the path that gambit-logit prints, are passed over."""
    for line, content in enumerate(text.split("\n"), 1):
        tag, *cells = (cell.strip().strip('"') for cell in content.rstrip(", \t").split(","))
        if tag.upper() != "NE":
            if re.match(r"(?i)NE\W", tag):
                raise InputError("expected commas between NE and the probabilities", line)
            continue
        refusals = []
        # Whole plans have another length than a tree's actions, or else other sums.
        for form in _forms(game):
            remaining = iter(cells)
            try:
                if len(cells) != sum(form.shape):
                    raise _wrong_shape(
                        counted(len(cells), "probability", "probabilities"), form, line
                    )
                profile = _profile(
                    [list(islice(remaining, count)) for count in form.shape], form, line
                )
            except InputError as error:
                refusals.append((len(cells) != sum(form.shape), error))
            else:
                yield _given(profile, form, _digits(cells))
                break
        else:
            raise min(refusals, key=itemgetter(0))[1]


def _forms(game: Any) -> list[Any]:
    if game.kind != "extensive":
        return [game]
    return [*[game] * (not game.why_no_table), _Sets.of(game, as_gambit=True)]


def _profile(mixes: Any, game: Any, line: int | None) -> list[list[Fraction]]:
    if not isinstance(mixes, list) or not all(isinstance(mix, list) for mix in mixes):
        raise InputError("expected a list of probabilities for each player", line)
    if tuple(map(len, mixes)) != game.shape:
        raise _wrong_shape(f"{_size(map(len, mixes))} probabilities", game, line)
    return [_mix(mix, player, line) for mix, player in zip(mixes, game.players, strict=True)]


def _mix(texts: list[Any], player: str, line: int | None) -> list[Fraction]:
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
    digits = (re.sub(r"^1(?=\.0)|\D", "", text).lstrip("0") or text[2:] for text in decimals)
    return max(map(len, digits), default=0)


def _wrong_shape(found: str, game: Any, line: int | None) -> InputError:
    size = (
        f"{sum(game.shape):,} actions"
        if isinstance(game, _Sets)
        else f"{_size(game.shape)} strategies"
    )
    return InputError(f"this profile has {found}, but the game has {size}", line)


def _size(counts: Iterable[int]) -> str:
    return "+".join(map(str, counts)) or "no"
