"""Turns keyword arguments into a question."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any

from ._entries import is_float, is_open, split_entry, to_exact_integer
from ._errors import emit_warnings, require_boolean, require_integer, require_optional_integer
from ._inputs import convert_cells, get_source, list_items, list_layers
from ._keywords import KindKeywords
from ._native import NativeQuestion
from ._results import Answer, Puzzle
from ._square import Square

if TYPE_CHECKING:
    from ._native import _Parts


def build_question(order: int, keywords: Mapping[str, Any]) -> NativeQuestion:
    """The question with every demand of `QuestionKeywords`."""
    order = require_integer("the order", order, 1)
    scheme = "border" if keywords.get("scheme") is None else keywords["scheme"]
    question = NativeQuestion(order, scheme, require_optional_integer("length", keywords.get("length"), 0))

    for kind in list_kinds(keywords):
        question = question.kind(kind)
    if keywords.get("bound") is not None:
        question = question.bound(require_integer("bound", keywords["bound"]))
    variables = require_optional_integer("variables", keywords.get("variables"), 0) or 0
    if require_boolean("generic", keywords.get("generic", False)):
        variables = max(variables, 1)
    question = question.variables(variables)
    question = _add_values(question, keywords)
    for condition in _list_conditions(keywords.get("where")):
        question = question.condition(condition)

    if keywords.get("given") is not None:
        question = _add_given(question, order, scheme, keywords["given"])
    question = _add_cells(question, keywords)
    return _add_sums(question, _convert_sums(keywords.get("row_sums")), _convert_sums(keywords.get("column_sums")))


def _list_conditions(where: Any) -> list[str]:
    if where is None:
        return []
    conditions = list(where) if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    for condition in conditions:
        if not isinstance(condition, str):
            raise TypeError(f"where takes text such as 'r1c1 > 0', or a list of such texts, not {condition!r}")
    return conditions


def list_kinds(keywords: Mapping[str, Any]) -> list[str]:
    return [kind for kind in KindKeywords.__annotations__ if require_boolean(kind, keywords.get(kind, False))]


def _add_values(question: NativeQuestion, keywords: Mapping[str, Any]) -> NativeQuestion:
    if keywords.get("values") is not None:
        integers, texts = _split_set("values", keywords["values"])
        question = question.values(",".join([*map(str, integers), *texts]))

    integers, texts = _split_set("contains", keywords.get("contains", ()))
    question = question.contains(integers)
    if texts:
        question = question.contains_set(",".join(texts))

    integers, texts = _split_set("avoid", keywords.get("avoid", ()))
    question = question.avoid(integers)
    if texts:
        question = question.avoid_set(",".join(texts))

    for value, times in _get_pairs("frequency", keywords):
        question = question.frequency(
            require_integer("a value of frequency", value), require_integer("a frequency", times, 0)
        )
    return question


def _split_set(name: str, values: Any) -> tuple[list[int], list[str]]:
    """The integers of a set, and its ranges and words as text."""
    # A range may be far too long to go through.
    if name == "values" and isinstance(values, range) and values.step == 1 and values:
        return [], [f"{values.start}..{values.stop - 1}"]
    are_several = isinstance(values, Iterable) and not isinstance(values, str | bytes | bytearray | Mapping)
    items = list(values) if are_several else [values]
    integers = [require_integer(f"a value of {name}", item) for item in items if not isinstance(item, str)]
    return integers, [item for item in items if isinstance(item, str)]


def _get_pairs(name: str, keywords: Mapping[str, Any]) -> Iterable[tuple[Any, Any]]:
    mapping = keywords.get(name)
    if mapping is None:
        return []
    if not isinstance(mapping, Mapping):
        raise TypeError(f"{name} is a dict, not {type(mapping).__name__}")
    return mapping.items()


def _add_cells(question: NativeQuestion, keywords: Mapping[str, Any]) -> NativeQuestion:
    for place, entry in _get_pairs("cell", keywords):
        question = question.cell(_format_position(place), _convert_given_cell(entry))
    for number, entries in _get_pairs("row", keywords):
        question = question.row(require_integer("the number of a row", number, 1), _convert_line("row", entries))
    for number, entries in _get_pairs("column", keywords):
        question = question.column(
            require_integer("the number of a column", number, 1), _convert_line("column", entries)
        )
    return question


def _format_position(place: Any) -> str:
    if isinstance(place, str):
        return place
    if not isinstance(place, tuple) or len(place) != 2:
        raise TypeError(f'the place of a cell is like "r2c3" or (2, 3), not {place!r}')
    return (
        f"r{require_integer('the row of a cell', place[0], 1)}c{require_integer('the column of a cell', place[1], 1)}"
    )


def _convert_line(name: str, entries: Any) -> list[_Parts | None]:
    if not isinstance(entries, Iterable) or isinstance(entries, str | bytes | bytearray | Mapping | AbstractSet):
        raise TypeError(f"the entries of a {name} are a list, not {type(entries).__name__}")
    return [_convert_given_cell(entry) for entry in entries]


def _add_given(question: NativeQuestion, order: int, scheme: str, given: Any) -> NativeQuestion:
    if isinstance(given, Answer):
        given = Square(given)
    if isinstance(given, Square):
        _ensure_scheme(given, scheme)
        given = given.layers
    elif isinstance(given, Puzzle):
        if given.square is None:
            raise ValueError(f"the puzzle's status is {given.status}, so it has no clues")
        _ensure_scheme(given.square, scheme)
        _ensure_order(given.square.order, order)
        # Its text holds cells, letters and sums alike.
        given = given.to_text().encode()

    source = get_source(given)
    if source is not None:
        question, warnings = question.given_source(source)
        emit_warnings(warnings)
        return question
    layers = list_layers(given)
    _ensure_order(len(layers[0]), order)
    return question.given_entries(convert_cells(layers, _convert_given_cell))


def _ensure_scheme(given: Square, scheme: str) -> None:
    # A square that was made without naming a scheme is in the border scheme.
    if given.scheme not in ("border", scheme):
        raise ValueError(f"the given square is in the {given.scheme} scheme, not the {scheme} scheme")


def _ensure_order(given: int, order: int) -> None:
    if given != order:
        raise ValueError(f"the given cells are of order {given}, but the question is of order {order}")


def _convert_given_cell(value: Any) -> _Parts | None:
    return None if is_open(value) else split_entry(value)


def _convert_sums(sums: Any) -> list[int | None] | None:
    if sums is None:
        return None
    if isinstance(sums, Mapping | AbstractSet | bytes | bytearray):
        raise TypeError(f"sums are a list with one item for each line, not {type(sums).__name__}")
    return [_convert_sum(value) for value in list_items(sums) or sums]


def _convert_sum(value: Any) -> int | None:
    if is_open(value):
        return None
    # One NaN turns a whole array into floats.
    return require_integer("a sum", to_exact_integer(value) if is_float(value) else value)


def _add_sums(
    question: NativeQuestion, rows: list[int | None] | None, columns: list[int | None] | None
) -> NativeQuestion:
    stated = columns if rows is None else rows
    if stated is None:
        return question
    if json.loads(question.json()).get("constraints", {}).get("row_sums"):
        raise ValueError("the margins of `given` have sums already, so leave out `row_sums` and `column_sums`")
    all_open = [None] * len(stated)
    return question.sums(all_open if rows is None else rows, all_open if columns is None else columns)
