"""The cells of a Markdown table, and of a LaTeX one."""

import re
from collections.abc import Iterator

from nashqcp.formats.sheets.sheet import RawRow

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+)\}"
_OPTION = r"(?:\s*+\[[^\]\n]{0,40}\])?"
_BEGINNING = (
    rf"\\begin\{{(?:(?:tabular|array|longtable)\}}{_OPTION}\s*{_GROUP}"
    rf"|(?:tabular[*x]|game)\}}{_GROUP}{_GROUP}(?:\[[^\]]*+\])*+|[pbvBV]?matrix\}})"
)
_RULES = (
    rf"\\(?:hline|(?:top|mid|bottom)rule|addlinespace"
    rf"|(?:cline|cmidrule|hhline)(?:\(\w*\))?{_GROUP})"
)
_REWRITES = (
    (rf"\\(?:backslashbox|slashbox|diagbox){_OPTION}{_GROUP}{_GROUP}", r"\1 \\ \2"),
    (rf"\\multirow{_OPTION}{_GROUP}(?:{_GROUP}|\*){_GROUP}", r"\3"),
    (rf"\\[dt]?frac{_GROUP}{_GROUP}", r"\1/\2"),
    (
        rf"\\(?:cell|text|row)?color{_OPTION}{_GROUP}|\\phantom{_GROUP}|\^\{{?(?:\*|\\ast|\\star)\}}?",
        "",
    ),
    (
        r"\\(?:text\w\w|text|math\w\w|emph|underline|overline|boxed|fbox|mbox|bf|it|left|right)\b",
        "",
    ),
    (r"\\[,;:!]|~", " "),
    (r"(?<!\\)[${}]|\\[()]", ""),
    (r"\\([%&_#${}])", r"\1"),
)


def is_markdown(text: str) -> bool:
    ruled = re.search(r"(?m)^[ \t|:+]*+-[- \t:+]*+\|[- \t:+|]*+$", text)
    return bool(ruled or re.search(r"(?m)^[ \t]*+\|.*\|[ \t]*\n[ \t]*\|", text))


def markdown_rows(text: str) -> Iterator[RawRow]:
    for number, line in enumerate(text.split("\n"), 1):
        if not re.fullmatch(r"(?=.*-)[-=\s:+|]+", line):
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
            yield number, [_unmarked(cell.strip()) for cell in cells]


def _unmarked(cell: str) -> str:
    cell = re.sub(r"\*\*|</?[ubi]>|`", "", cell)
    cell = re.sub(r"^(__|[_*$])(.+)\1$", r"\2", cell)
    return re.sub(r"\\([|\\*_])", r"\1", cell)


def is_latex(text: str) -> bool:
    return bool(re.search(_BEGINNING, text) or re.search(r"(?m)^[^&\n]*+&.*\\\\", text))


def latex_rows(text: str) -> Iterator[RawRow]:
    """Every table's rows, with an empty row between two tables."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    starts = [found.end() for found in re.finditer(_BEGINNING, text)] or [0]
    for start, limit in zip(starts, [*starts[1:], len(text)], strict=True):
        line = text.count("\n", 0, start) + 1
        for row in re.split(
            rf"(?:\\\\|\\tabularnewline){_OPTION}", text[start:limit].partition("\\end{")[0]
        ):
            row = re.sub(_RULES, "", row)
            yield line + row.count("\n", 0, len(row) - len(row.lstrip())), _latex_cells(row)
            line += row.count("\n")
        yield line, []


def _latex_cells(row: str) -> list[str]:
    cells = []
    for cell in re.split(r"(?<!\\)&", row):
        span = re.fullmatch(rf"\s*\\multicolumn\{{(\d{{1,2}})\}}{_GROUP}{_GROUP}\s*", cell)
        cell = span[3] if span else cell
        for pattern, replacement in _REWRITES:
            cell = re.sub(pattern, replacement, cell)
        cells += [" ".join(cell.split()), *[""] * (int(span[1]) - 1 if span else 0)]
    return cells
