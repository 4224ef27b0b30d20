"""Sets of values, frequencies and single cells, each compared with a sieve over the full list."""

import itertools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
import sdsq

Rows = list[list[int]]
BOUND = 5


def entries_of(rows: Rows) -> list[int]:
    return [entry for row in rows for entry in row]


@pytest.fixture(scope="module")
def every_square() -> list[Rows]:
    """Every square of order 4 within the bound: each class in all its arrangements."""
    orders = [(*first, 3) for first in itertools.permutations(range(3))]
    squares = []
    for normal in sdsq.list(4, bound=BOUND):
        for grid in (normal.rows, [*zip(*normal.rows, strict=True)]):
            for rows, columns in itertools.product(orders, orders):
                squares.append([[grid[row][column] for column in columns] for row in rows])
    assert len(squares) == 411 * 72
    return squares


@pytest.mark.parametrize(
    ("keywords", "fits"),
    [
        ({"values": "-3.."}, lambda rows: min(entries_of(rows)) >= -3),
        ({"values": range(-5, 5)}, lambda rows: 5 not in entries_of(rows)),
        ({"values": ["odd", "-2..2", 4]}, lambda rows: -4 not in entries_of(rows)),
        ({"contains": "1..3"}, lambda rows: {1, 2, 3} <= {*entries_of(rows)}),
        ({"contains": [5, "-1..0"]}, lambda rows: {5, -1, 0} <= {*entries_of(rows)}),
        ({"contains": range(1, 4)}, lambda rows: {1, 2, 3} <= {*entries_of(rows)}),
        ({"avoid": "..-4"}, lambda rows: min(entries_of(rows)) > -4),
        ({"avoid": [0, "5.."]}, lambda rows: {0, 5}.isdisjoint(entries_of(rows))),
        ({"frequency": {1: 3, 2: 2}}, lambda rows: [entries_of(rows).count(value) for value in (1, 2)] == [3, 2]),
        ({"cell": {"r2c3": 1}}, lambda rows: rows[1][2] == 1),
        ({"cell": {(4, 1): -1, "corner": 4}}, lambda rows: rows[3][0] == -1 and rows[3][3] == 4),
        ({"row": {4: [1, None, 2]}}, lambda rows: rows[3][0] == 1 and rows[3][2] == 2),
        ({"column": {1: [1, None, 2]}}, lambda rows: rows[0][0] == 1 and rows[2][0] == 2),
    ],
)
def test_a_keyword_asks_for_exactly_the_squares_that_fit(
    keywords: dict[str, Any], fits: Callable[[Rows], bool], every_square: list[Rows]
) -> None:
    fitting = [rows for rows in every_square if fits(rows)]
    assert 0 < len(fitting) < len(every_square)
    assert sdsq.count(4, bound=BOUND, **keywords).squares == len(fitting)
    assert sdsq.find(4, bound=BOUND, **keywords).square.rows in fitting
    assert sdsq.check(fitting[0], **keywords).valid
    assert not sdsq.check(next(rows for rows in every_square if not fits(rows)), **keywords).valid


def test_cells_combine_with_given_and_may_be_forms() -> None:
    given = [[3 if row == column == 0 else None for column in range(5)] for row in range(5)]
    rows = sdsq.find(5, given=given, cell={"centre": "x"}, row={2: ["-x"]}, column={2: [1]}).square.rows
    assert (rows[0][0], rows[0][1], rows[1][0]) == (3, 1, -rows[2][2])


def test_a_claim_with_a_set_verifies() -> None:
    assert sdsq.prove(5, values="even", output="even").certified
    assert json.loads(Path("even/claim.json").read_text())["version"] == 4
    assert "even" in sdsq.verify("even").certificates[0].claim


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"values": []}, ValueError, "empty"),
        ({"values": "od"}, ValueError, "od"),
        ({"values": "odd", "avoid": "odd"}, ValueError, "no integer"),
        ({"values": [1.5]}, TypeError, "values"),
        ({"contains": "0.."}, ValueError, "finite"),
        ({"contains": "7,7"}, ValueError, "frequency"),
        ({"frequency": [7, 7]}, TypeError, "dict"),
        ({"frequency": {7: -1}}, ValueError, "frequency"),
        ({"cell": {"r5c1": 1}}, ValueError, "row 5"),
        ({"cell": {"centre": 1}}, ValueError, "centre"),
        ({"cell": {3: 1}}, TypeError, "r2c3"),
        ({"cell": {"r1c1": 1}, "row": {1: [2]}}, ValueError, "row 1, column 1"),
        ({"row": {1: [1, 2, 3, 4, 5]}}, ValueError, "row 1"),
        ({"column": {1: "1,2"}}, TypeError, "list"),
    ],
)
def test_a_bad_constraint_is_refused_in_words(keywords: dict[str, Any], error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words) as refusal:
        sdsq.find(4, **keywords)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("marker", [".", "?", "null", "None", "NA", "nan"])
def test_open_markers_are_open_in_every_keyword(marker: str) -> None:
    expected = sdsq.find(3, row={3: [None, None, 2]}).given
    grid = [[marker] * 3, [marker] * 3, [marker, marker, 2]]
    for keywords in [{"row": {3: grid[2]}}, {"given": grid}, {"cell": {"r1c1": marker, "corner": "2"}}]:
        answer = sdsq.find(3, **keywords)
        assert (answer.given, answer.constraints) == (expected, None)


@pytest.mark.parametrize(("entry", "cause"), [("prime", "reserved"), ("1.000", "thousands"), ("1.23457E+11", "rounded")])
def test_ambiguous_entries_are_refused(entry: str, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        sdsq.find(4, cell={"corner": entry})
