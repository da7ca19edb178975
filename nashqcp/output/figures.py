"""What every picture needs: matplotlib if it is there, and a way to save without a screen."""

from __future__ import annotations

import importlib.util
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from nashqcp.errors import UsageError
from nashqcp.labels import printable
from nashqcp.output.sink import check_writable, explaining

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")


def can_plot() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def check_plot(path: str) -> None:
    if os.path.splitext(path)[1].lower() not in _SUFFIXES:
        raise UsageError(f"--plot needs a file name that ends in one of {', '.join(_SUFFIXES)}")
    if not can_plot():
        raise UsageError("--plot needs matplotlib: install nashqcp with the extra 'plot'")
    check_writable(path)


@contextmanager
def figure(path: str, width: float, height: float) -> Iterator[Figure]:
    import matplotlib
    from matplotlib.figure import Figure

    # Labels are users' text: a dollar sign is no formula, and a missing glyph no error.
    style = matplotlib.rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9})
    with style, warnings.catch_warnings(action="ignore"):
        drawing = Figure(figsize=(width, height), layout="constrained")
        yield drawing
        with explaining(path):
            drawing.savefig(path, dpi=130)


def short(label: str, length: int = 18) -> str:
    label = printable(label)
    return label if len(label) <= length else label[: length - 1] + "…"
