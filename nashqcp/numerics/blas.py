"""The threads of the BLAS libraries under NumPy and SciPy."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def limited(threads: int) -> AbstractContextManager[Any]:
    limit: AbstractContextManager[Any] = _libraries("scipy.linalg" in sys.modules).limit(
        limits=threads
    )
    return limit


@cache
def _libraries(with_scipy: bool) -> Any:
    """Looking for them is slow, and SciPy brings one of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
