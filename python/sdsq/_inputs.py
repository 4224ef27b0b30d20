"""The many things that can stand for a square: text, a path, nested lists, arrays and matrices."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def get_source(value: Any) -> bytes | Path | None:
    """Text or a file for the library's reader, or None for anything else."""
    if isinstance(value, os.PathLike):
        return Path(value)
    if isinstance(value, bytes):
        return value
    if not isinstance(value, str):
        return None
    # A file that is missing should be called that, and not text that holds no square.
    looks_like_a_path = re.fullmatch(r"[^\n\[{]*\.[A-Za-z]\w{0,4}", value) is not None
    return Path(value) if looks_like_a_path or ("\n" not in value and os.path.isfile(value)) else value.encode()


def require_source(name: str, value: Any) -> bytes | Path:
    source = get_source(value)
    if source is None:
        raise TypeError(f"{name} must be text or a path, not {type(value).__name__}")
    return source


def list_items(value: Any) -> list[Any] | None:
    """The items along the first axis of a list, an array, a frame or a matrix, or None for anything else.

    Narrow floats keep their type, which tells how large an integer they hold exactly.
    """
    if isinstance(value, str | bytes):
        return None
    if hasattr(value, "iloc"):
        return _list_pandas_items(value)
    if getattr(value, "ndim", 0) > 0 and getattr(value, "dtype", None) in ("float16", "float32"):
        return _list_narrow_floats(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    elif callable(getattr(value, "rows", None)):
        value = [list(row) for row in value.rows()]
    return list(value) if isinstance(value, Sequence) else None


def _list_pandas_items(value: Any) -> list[Any]:
    if value.ndim == 1:
        return list(value.array)
    # Column by column, since each has a type of its own.
    columns = [column.array for _, column in value.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def _list_narrow_floats(array: Any) -> list[Any]:
    def narrow_item(item: Any) -> Any:
        if isinstance(item, list):
            return [narrow_item(inner) for inner in item]
        # A masked cell is None.
        return None if item is None else array.dtype.type(item)

    return [narrow_item(item) for item in array.tolist()]


def list_layers(nested: Any) -> list[list[list[Any]]]:
    """One layer for a square, and more for a cube or a loop. Every layer is checked to be square."""
    outer = list_items(nested)
    if outer is None:
        raise TypeError(f"a square is nested lists, an array, a matrix, text or a path, not {type(nested).__name__}")
    first = list_items(outer[0]) if outer else None
    if not first:
        raise ValueError("a square is a list of rows, each a list of entries")
    layers = [outer] if list_items(first[0]) is None else [list_items(layer) or [] for layer in outer]
    order = len(layers[0])
    checked = []
    for number, layer in enumerate(layers, 1):
        where = f" of layer {number}" if len(layers) > 1 else ""
        if len(layer) != order:
            raise ValueError(f"layer {number} has {len(layer)} rows, but the first has {order}")
        rows = [list_items(row) or [] for row in layer]
        for index, row in enumerate(rows, 1):
            if len(row) != order:
                raise ValueError(f"row {index}{where} has {len(row)} entries, but there are {order} rows")
        checked.append(rows)
    return checked


def convert_cells(layers: list[list[list[Any]]], convert: Callable[[Any], T]) -> list[T]:
    """Converts the cells in order, and names the place of one that is refused."""
    converted: list[T] = []
    try:
        for layer in layers:
            for row in layer:
                converted.extend(map(convert, row))
    except (TypeError, ValueError) as cause:
        order = len(layers[0])
        done = len(converted)
        where = f"layer {done // order**2 + 1}, " if len(layers) > 1 else ""
        kind = TypeError if isinstance(cause, TypeError) else ValueError
        raise kind(f"{where}row {done // order % order + 1}, column {done % order + 1}: {cause}") from None
    return converted
