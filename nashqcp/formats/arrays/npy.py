"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import math
import re
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nashqcp.errors import InputError, reason
from nashqcp.formats.text.document import Document
from nashqcp.formats.text.limits import Limits
from nashqcp.formats.text.numbers import wrong_count
from nashqcp.formats.text.source import read_within
from nashqcp.game import Game


def read_npy(file: Document) -> Game:
    return _from_stack(_array(file.data, file.limits), file.limits)


def read_npz(file: Document) -> Game:
    """One array as in an .npy file, or an array for each player."""
    data, limits = file.data, file.limits
    arrays = {name: _array(content, limits) for name, content in _members(data, limits).items()}
    if len(arrays) == 1 and (only := next(iter(arrays.values()))).ndim > 1:
        return _from_stack(only, limits)
    names = list(arrays)
    numbered = [re.fullmatch(r"(\D*)(\d{1,9})", name) for name in names]
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        names.sort(key=lambda name: int(re.sub(r"\D", "", name)))
    limits.payoffs_in(arrays[names[0]].shape)
    players = ["" if re.fullmatch(r"arr_\d+", name) else name for name in names]
    return Game.from_arrays(*(arrays[name] for name in names), players=players)


def _from_stack(array: NDArray[Any], limits: Limits) -> Game:
    if array.ndim < 2 or array.shape[0] != array.ndim - 1:
        last = array.ndim > 1 and array.shape[-1] == array.ndim - 1
        advice = "; move the last axis first with numpy.moveaxis(a, -1, 0)" if last else ""
        raise InputError(
            f"an array of shape {array.shape} is not (players, strategies of player 1, ...,"
            f" strategies of player n){advice}"
        )
    limits.payoffs_in(array.shape[1:])
    return Game.from_arrays(*array)


def _members(data: bytes, limits: Limits) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not members or not all(member.filename.endswith(".npy") for member in members):
                raise InputError(
                    "this zip archive is not an .npz file; unpack it, or save a spreadsheet as CSV"
                )
            if sum(member.file_size for member in members) > limits.max_bytes:
                raise InputError(
                    f"the decompressed data is over the limit of {limits.max_bytes:,} bytes"
                    " (raise --max-bytes)"
                )
            return {
                member.filename[:-4]: read_within(
                    archive.open(member), limits.max_bytes, "an array"
                )
                for member in members
            }
    except InputError:
        raise
    except Exception as error:  # zipfile lets its decompressors' exceptions through.
        raise InputError(f"the .npz archive is damaged or cut short ({reason(error)})") from None


def _array(data: bytes, limits: Limits) -> NDArray[Any]:
    """Read the header first: `numpy.load` would allocate whatever it promises."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = np.lib.format.read_array_header_2_0(stream)
    except Exception:  # The header is a Python literal, which can be wrong in many ways.
        raise InputError("the array's header is damaged or cut short") from None
    if dtype.kind not in "biuf":
        kind = "pickled objects" if dtype.hasobject else f"values of type {dtype}"
        raise InputError(f"the array holds {kind}, not real numbers")
    if not shape or min(shape) < 1 or len(shape) > 63:
        raise InputError(f"an array of shape {shape} holds no game")
    expected = limits.payoffs_in([math.prod(shape)])
    found = (len(data) - stream.tell()) // dtype.itemsize
    if found != expected:
        raise wrong_count(expected, found, None)
    values = np.frombuffer(data, dtype, expected, stream.tell())
    return values.reshape(shape, order="F" if by_columns else "C")
