"""The class of squares."""

from __future__ import annotations

import operator
import sys
from array import array
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._entries import Entry, build_entry, is_open, split_entry
from ._errors import emit_warnings, require_optional_integer
from ._inputs import convert_cells, get_source, list_layers
from ._native import NativeSquare

if TYPE_CHECKING:
    from typing import Self

    from ._native import _Parts, _Traits

# A notebook would choke on a larger picture, and a terminal on more text.
_MOST_SHOWN_ROWS = 64


def _to_little_endian(indices: array[int]) -> array[int]:
    if sys.byteorder == "big":
        indices.byteswap()
    return indices


def _build_native_square(value: Any, scheme: str | None, length: int | None) -> NativeSquare:
    source = get_source(value)
    if source is not None:
        squares, warnings = _native.read(source, scheme, length)
        emit_warnings(warnings)
        if len(squares) > 1:
            raise ValueError(f"here are {len(squares)} squares, not one; `read_all` gives them all")
        return squares[0]
    layers = list_layers(value)
    if len(layers) > 1 and scheme is None:
        raise ValueError('a grid of several layers needs scheme="cube" or scheme="loop"')
    if length is not None and (scheme != "loop" or length != len(layers)):
        raise ValueError(f"these {len(layers)} layers are no loop of length {length}")

    # A large square has few different entries, and each is converted once.
    entries: list[_Parts] = []
    indices: dict[tuple[type, Any], int] = {}

    def index_of(entry: Any) -> int:
        index = indices.get((type(entry), entry))
        if index is None:
            if is_open(entry):
                raise ValueError("the cell is open, which only `given` allows")
            index = indices[type(entry), entry] = len(entries)
            entries.append(split_entry(entry))
        return index

    cells = _to_little_endian(array("I", convert_cells(layers, index_of)))
    return NativeSquare("border" if scheme is None else scheme, len(layers[0]), entries, cells.tobytes())


def _apply_indices(part: Any, indices: list[int | slice]) -> Any:
    """Applies each index to one more level of nested lists."""
    if not indices:
        return part
    if not isinstance(part, list):
        raise IndexError("there are more indices than the square has axes")
    first, *rest = indices
    if isinstance(first, slice):
        return [_apply_indices(item, rest) for item in part[first]]
    return _apply_indices(part[first], rest)


class Square:
    """A grid of entries, which need not be self-descriptive. It never changes, and compares, hashes and pickles.

    It is made from nested lists, a NumPy array, a SymPy matrix, text in any format, a path, or an answer that has a
    square. Every function that takes a square takes those too. Its index is that of a NumPy array of its shape.

    >>> square = sdsq.Square([[2, 0, 0], [2, -2, 1], [-2, 3, 2]])
    >>> square == sdsq.Square("2 0 0\\n2 -2 1\\n-2 3 2"), square.order, square.rows[2]
    (True, 3, [-2, 3, 2])
    >>> square[0], square[-1, 1]
    ([2, 0, 0], 3)
    """

    _inner: NativeSquare

    def __init__(self, value: Any, *, scheme: str | None = None, length: int | None = None) -> None:
        length = require_optional_integer("length", length, 0)
        if hasattr(value, "_found_square"):
            value = value._found_square()
        if not isinstance(value, Square):
            self._inner = _build_native_square(value, scheme, length)
        elif scheme in (None, value.scheme) and length is None:
            self._inner = value._inner
        else:
            self._inner = _build_native_square(value.layers, scheme or value.scheme, length)

    @classmethod
    def _of(cls, inner: NativeSquare) -> Self:
        square = cls.__new__(cls)
        square._inner = inner
        return square

    @property
    def scheme(self) -> str:
        """Which cell each line describes."""
        return self._inner.scheme()

    @property
    def order(self) -> int:
        """The number of entries in a row."""
        return self._inner.order()

    @property
    def rows(self) -> list[list[Entry]]:
        """New lists of integers, `Fraction`s and `Form`s. The rows of a cube or a loop come layer after layer."""
        entries = self._entries
        order = self.order
        cells = [entries[index] for index in _to_little_endian(array("I", self._inner.cells()))]
        return [cells[start : start + order] for start in range(0, len(cells), order)]

    @property
    def layers(self) -> list[list[list[Entry]]]:
        """The rows of each layer of a cube, or of each member of a loop."""
        rows = self.rows
        order = self.order
        return [rows[start : start + order] for start in range(0, len(rows), order)]

    @property
    def square(self) -> Square:
        """The square itself, which the JSON of `grow`, `normalize`, `generalize` and `substitute` has under this key."""
        return self

    @property
    def kinds(self) -> list[str]:
        """Every kind that it has."""
        return list(self._traits["kinds"])

    @property
    def variables(self) -> int:
        """The number of independent variables."""
        return self._traits["variables"]

    @property
    def forbidden(self) -> list[str]:
        """The assignments that would break a generic square, each as an equation."""
        return self._inner.forbidden()

    @cached_property
    def _entries(self) -> list[Entry]:
        return [build_entry(spelled) for spelled in self._inner.entries()]

    @cached_property
    def _traits(self) -> _Traits:
        return self._inner.traits()

    @property
    def _has_layers(self) -> bool:
        return self.scheme in ("cube", "loop")

    @property
    def _is_too_large_to_show(self) -> bool:
        return self.order * self._inner.layers() > _MOST_SHOWN_ROWS

    def _row(self, row: int) -> list[Entry]:
        return [self._entries[index] for index in self._inner.row(row)]

    def to_numpy(self) -> Any:
        """An array of 64-bit integers, or of objects if any entry is not one. A cube or a loop has three axes.

        >>> sdsq.find(5).square.to_numpy().dtype
        dtype('int64')
        """
        import numpy

        entries = self._entries
        is_small = all(isinstance(entry, int) and -(2**63) <= entry < 2**63 for entry in entries)
        values = numpy.array(entries, dtype=numpy.int64 if is_small else object)
        cells = values.take(numpy.frombuffer(self._inner.cells(), dtype="<u4"))
        layer = (self.order, self.order)
        return cells.reshape((len(self), *layer) if self._has_layers else layer)

    def to_sympy(self) -> Any:
        """A matrix of the rows, with a symbol for each variable.

        >>> sdsq.Square([["x", "2-x"], ["2-x", "x"]]).to_sympy().det().expand()
        4*x - 4
        """
        import sympy

        as_sympy = {entry: entry._sympy_() if isinstance(entry, str) else entry for entry in self._entries}
        return sympy.Matrix([[as_sympy[entry] for entry in row] for row in self.rows])

    def to_text(self, format: str = "text", *, style: str = "colour") -> str:
        """As text, json, csv, markdown, latex or svg. In the style "plain", a picture is black, white and grey.

        >>> print(sdsq.Square([[1, 2], [3, 4]]).to_text("csv"), end="")
        1,2
        3,4
        """
        return self._inner.write(format, style, self.kinds, False)

    def __len__(self) -> int:
        return self._inner.layers() if self._has_layers else self.order

    def __getitem__(self, index: int | slice | tuple[int | slice, ...]) -> Any:
        first, *rest = index if isinstance(index, tuple) else (index,)
        if isinstance(first, slice):
            return [self[(at, *rest)] for at in range(len(self))[first]]
        at = operator.index(first)
        if not -len(self) <= at < len(self):
            raise IndexError(f"the index runs from 0 to {len(self) - 1}, not to {at}")
        at %= len(self)
        if self._has_layers:
            return _apply_indices([self._row(at * self.order + row) for row in range(self.order)], rest)
        return _apply_indices(self._row(at), rest)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.layers if self._has_layers else self.rows)

    def __contains__(self, entry: object) -> bool:
        return entry in self._entries

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        if copy is False:
            raise ValueError("a square becomes an array only by copying")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __eq__(self, other: object) -> bool:
        return self._inner.equals(other._inner) if isinstance(other, Square) else NotImplemented

    def __hash__(self) -> int:
        return self._inner.fingerprint()

    def __getstate__(self) -> dict[str, Any]:
        attributes = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        entries = [split_entry(entry) for entry in self._entries]
        grid = (self.scheme, self.order, entries, self._inner.cells())
        return {"version": 1, "grid": grid, "attributes": attributes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError(f"this square was pickled in version {state['version']}; this sdsq reads version 1")
        vars(self).update(state["attributes"], _inner=NativeSquare(*state["grid"]))

    def __str__(self) -> str:
        return self.to_text().rstrip("\n")

    def __repr__(self) -> str:
        if self._is_too_large_to_show:
            return f"<sdsq.Square of order {self.order} in the {self.scheme} scheme>"
        cells = list(self)
        return f"Square({cells})" if self.scheme == "border" else f"Square({cells}, scheme={self.scheme!r})"

    def _repr_svg_(self) -> str | None:
        if self._is_too_large_to_show:
            return None
        return self._inner.write("svg", "colour", self.kinds, not self._traits["valid"])


class NormalForm(Square):
    """A square in standard normal form. `lost_kinds` are those that the reordering has cost it."""

    lost_kinds: list[str]
