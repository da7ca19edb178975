"""What runs in a child process: calamine, whose memory a sheet's farthest cell decides."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from nashqcp.errors import InputError, reason
from nashqcp.system.isolation import Emit, silence


def read_cells(
    _: Emit, data: bytes, most_cells: int, most_bytes: int
) -> dict[str, list[tuple[int, list[str]]]]:
    """The rows of each visible sheet, with their numbers."""
    import python_calamine as calamine

    sheets = {}
    try:
        with silence(True), _memory_limit(most_bytes):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
            for about in book.sheets_metadata:
                if (
                    about.visible != calamine.SheetVisibleEnum.Visible
                    or about.typ != calamine.SheetTypeEnum.WorkSheet
                ):
                    continue
                sheet = book.get_sheet_by_name(about.name)
                if (most_cells := most_cells - sheet.height * sheet.width) < 0:
                    raise InputError("the workbook has too many cells (raise --max-payoffs)")
                rows = enumerate(sheet.to_python(), (sheet.start or (0, 0))[0] + 1)
                sheets[about.name] = [(line, [*map(_text, row)]) for line, row in rows]
    except InputError:
        raise
    except MemoryError:
        raise InputError("the workbook is too large (raise --max-bytes)") from None
    except BaseException as error:  # A panic of Rust's is no Exception.
        if "limit exceeded" in str(error):
            raise InputError("the cells of a sheet lie too far apart") from None
        raise InputError(
            f"the workbook is damaged, cut short or locked ({reason(error)})"
        ) from None
    return sheets


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


@contextmanager
def _memory_limit(more: int) -> Iterator[None]:
    """Where the system cannot set one, there is none."""
    before = None
    with suppress(ImportError, OSError, ValueError), open("/proc/self/statm") as sizes:
        import resource

        used = int(sizes.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
        limits = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (used + more, limits[1]))
        before = limits
    try:
        yield
    finally:
        if before:
            resource.setrlimit(resource.RLIMIT_AS, before)
