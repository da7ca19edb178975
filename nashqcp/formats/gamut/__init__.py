"""GAMUT's own formats."""

from nashqcp.old_pickles import forwarding


def __getattr__(name: str) -> object:
    if name not in ("_by_row", "_by_cell"):
        raise AttributeError(name)
    return forwarding("nashqcp.formats.gamut.rows")(name)
