"""Whether a square exists, and the questions that are built on that."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._entries import build_entry
from ._errors import require_boolean, require_integer
from ._keywords import (
    ExplainKeywords,
    FindKeywords,
    ProveKeywords,
    PuzzleKeywords,
    TableKeywords,
    WorkKeywords,
    accept_keywords,
)
from ._question import build_question
from ._results import (
    Answer,
    Booklet,
    Certificate,
    Difficulty,
    Explanation,
    Fill,
    Objective,
    Puzzle,
    Status,
    Step,
    Table,
    TableCell,
    Verification,
    build_result,
)
from ._square import Square
from ._work import Work

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Answered

_FORMATS = ["text", "json", "csv", "markdown", "latex", "svg"]


def build_answer(answered: _Answered) -> Answer:
    record = json.loads(answered["record"])
    record.setdefault("tried", json.loads(answered["attempts"]))
    question = answered["question"]
    square = None if answered["square"] is None else Square._of(answered["square"])
    shows_clues = record["status"] == "none" and question.has_clues()
    clues = question.clues("text", "plain").rstrip("\n") if shows_clues else None
    objective = None
    if keys := record.get("objective"):
        family = Square(json.dumps(keys["family"])) if "family" in keys else None
        objective = build_result(Objective, keys, family=family)
    return build_result(Answer, record, square=square, question=str(question), objective=objective, _clues=clues)


def get_objective(keywords: Mapping[str, Any]) -> tuple[bool, str] | None:
    """Whether the objective is maximized, and its expression."""
    senses = [sense for sense in ("minimize", "maximize") if keywords.get(sense) is not None]
    if not senses:
        return None
    if len(senses) > 1:
        raise ValueError("`minimize` clashes with `maximize`: a question has one objective")
    expression = keywords[senses[0]]
    if not isinstance(expression, str):
        raise TypeError(f"{senses[0]} must be an expression in a string, not {type(expression).__name__}")
    return senses[0] == "maximize", expression


@accept_keywords(FindKeywords)
def find(order: int, *, smallest: bool = False, **keywords: Unpack[FindKeywords]) -> Answer:
    """Finds a square, or shows that there is none. With `smallest`, it is the one within the smallest bound.

    >>> answer = sdsq.find(5, minimal=True, magic=True, timeout=10)
    >>> answer.status, answer.square.order
    ('found', 5)
    >>> sdsq.find(3, magic=True).status
    'none'
    >>> sdsq.find(4, bidirectional=True, smallest=True).bound
    5

    With `minimize` or `maximize` it is the best square, and after a timeout the best so far.

    >>> objective = sdsq.find(4, bound=4, maximize="r1c1").objective
    >>> objective.value, objective.status
    (4, 'optimal')
    """
    objective = get_objective(keywords)
    settle = _native.smallest if require_boolean("smallest", smallest) else _native.find
    if objective is not None and smallest:
        raise ValueError("`smallest` is an objective too, so it clashes with `minimize` and `maximize`")
    with Work(keywords) as work:
        if objective is not None:
            return build_answer(_native.optimize(build_question(order, keywords), objective, False, None, None, work))
        return build_answer(settle(build_question(order, keywords), work))


@accept_keywords(ProveKeywords)
def prove(order: int, **keywords: Unpack[ProveKeywords]) -> Answer:
    """Like `find`, but the status is none only after a proof has been checked. `output` names a directory to keep it in.

    >>> answer = sdsq.prove(4, perfect=True)
    >>> answer.status, answer.certified
    ('none', True)
    """
    results = keywords.get("results")
    shard = keywords.get("shard")
    if shard is not None and results is None:
        raise ValueError("`shard` goes with `results`")
    if isinstance(shard, tuple | list):
        shard = "/".join(map(str, shard))
    objective = get_objective(keywords)
    with Work(keywords) as work:
        if objective is not None:
            return build_answer(
                _native.optimize(build_question(order, keywords), objective, True, results, shard, work)
            )
        return build_answer(_native.prove(build_question(order, keywords), results, shard, work))


@accept_keywords(WorkKeywords)
def verify(
    *paths: str | os.PathLike[str], unpack: str | os.PathLike[str] | None = None, **keywords: Unpack[WorkKeywords]
) -> Verification:
    """Checks every certificate in or below these directories. `unpack` writes the one certificate out as plain files.

    >>> _ = sdsq.prove(3, magic=True, output="magic-3")
    >>> sdsq.verify("magic-3").verified
    True
    """
    if not paths:
        raise TypeError("verify() needs at least one path")
    with Work(keywords) as work:
        record = json.loads(_native.verify(paths, unpack, work))
    certificates = [build_result(Certificate, keys) for keys in record.get("certificates", [])]
    return build_result(Verification, record, verified=record.get("verified"), certificates=certificates)


@overload
def puzzle(
    order: int, *, difficulty: Difficulty | None = None, count: None = None, **keywords: Unpack[PuzzleKeywords]
) -> Puzzle: ...
@overload
def puzzle(
    order: int,
    *,
    difficulty: Difficulty | Iterable[Difficulty] | None = None,
    count: int,
    **keywords: Unpack[PuzzleKeywords],
) -> Booklet: ...
@accept_keywords(PuzzleKeywords)
def puzzle(
    order: int,
    *,
    difficulty: Difficulty | Iterable[Difficulty] | None = None,
    count: int | None = None,
    **keywords: Unpack[PuzzleKeywords],
) -> Puzzle | Booklet:
    """Makes clues that exactly one square of the question fits, with none to spare.

    With a `difficulty` it keeps the clues that `explain` needs, and several steps have that grade. With a `count` it
    makes a booklet of so many puzzles with inequivalent solutions, shared evenly among a list of difficulties.

    >>> made = sdsq.puzzle(4, bound=5)
    >>> sdsq.count(4, bound=5, given=made).squares
    1
    >>> [made.difficulty for made in sdsq.puzzle(5, count=3, difficulty=["easy", "hard"])]
    ['easy', 'easy', 'hard']
    """
    grades: list[str] = difficulty.split(",") if isinstance(difficulty, str) else list(difficulty or [])
    if count is None and len(grades) > 1:
        raise ValueError(f"`difficulty` lists {len(grades)} grades, which needs `count`")
    with Work(keywords) as work:
        question = build_question(order, keywords)
        if count is None:
            return _build_puzzle(_native.puzzle(question, grades[0] if grades else None, work))
        reply = _native.booklet(question, require_integer("count", count, 1), grades, work)
    puzzles = [_build_puzzle(made) for made in reply["puzzles"]]
    if puzzles[0].status != "found":
        return Booklet(puzzles[0].status, [], puzzles[0].reason)
    records = [
        json.loads(made["record"]) | json.loads(puzzle.square.to_text("json"))
        for made, puzzle in zip(reply["puzzles"], puzzles, strict=True)
        if puzzle.square is not None
    ]
    json_lines = "".join(json.dumps(record, separators=(",", ":")) + "\n" for record in records)
    status: Status = "found" if reply["reason"] is None else "unknown"
    return Booklet(status, puzzles, reply["reason"], reply["documents"] | {"json": json_lines})


def _build_puzzle(made: _Answered) -> Puzzle:
    record = json.loads(made["record"])
    if made["square"] is None:
        return Puzzle(record["status"], reason=record.get("reason"))
    constraints = record.get("constraints", {})
    return Puzzle(
        status=record["status"],
        given=_merge_forms(record),
        square=Square._of(made["square"]),
        row_sums=constraints.get("row_sums") or None,
        column_sums=constraints.get("column_sums") or None,
        _texts={format: made["question"].clues(format, "colour") for format in _FORMATS},
        _plain_svg=made["question"].clues("svg", "plain"),
        difficulty=record.get("difficulty"),
    )


@accept_keywords(ExplainKeywords)
def explain(order: int, **keywords: Unpack[ExplainKeywords]) -> Explanation:
    """Solves the given cells as a person would, by named deductions, or says where those stop.

    >>> made = sdsq.puzzle(5, difficulty="medium")
    >>> explanation = sdsq.explain(5, given=made)
    >>> explanation.status, explanation.difficulty
    ('solved', 'medium')
    """
    with Work(keywords) as work:
        explained, steps_text = _native.explain(build_question(order, keywords), work)
    record = json.loads(explained["record"])
    steps = [
        build_result(Step, keys, supposition=tuple(build_result(Fill, fill) for fill in keys.get("supposition", [])))
        for keys in record.get("steps", [])
    ]
    square = None if explained["square"] is None else Square._of(explained["square"])
    return build_result(Explanation, record, steps=steps, square=square, _steps_text=steps_text)


def _merge_forms(record: dict[str, Any]) -> list[list[Any]]:
    """The given cells of a record, in which the forms are listed apart, with each form in its cell."""
    given: list[list[Any]] = record["given"]
    rows = [row for layer in given for row in layer] if record["scheme"] in ("cube", "loop") else given
    for form in record.get("constraints", {}).get("forms", []):
        row, column = divmod(form["cell"], record["order"])
        terms = "".join(f"{times:+}*{name}" for name, times in form["terms"].items())
        entry = build_entry(_native.parse_entry(f"{terms}{form['constant']:+}"))
        clue = rows[row][column]
        rows[row][column] = entry if clue is None else f"{entry}≡{clue}"
    return given


@accept_keywords(TableKeywords)
def table(
    orders: int | Iterable[int] | None = None, *, all_kinds: bool = False, **keywords: Unpack[TableKeywords]
) -> Table:
    """Settles the existence table at consecutive orders: by default 1 to 16, or 1 to 12 with `all_kinds`.

    That has a row for every combination of kinds, with and without a variable.

    >>> sdsq.table(range(1, 5))["magic", 3].status
    'none'
    """
    all_kinds = require_boolean("all_kinds", all_kinds)
    if orders is None:
        orders = range(1, 13 if all_kinds else 17)
    listed = [require_integer("an order", order, 1) for order in (orders if isinstance(orders, Iterable) else [orders])]
    if not listed or listed != list(range(listed[0], listed[0] + len(listed))):
        raise ValueError("the orders must be consecutive, such as range(1, 9)")
    with Work(keywords) as work:
        texts = _native.table(listed[0], listed[-1], all_kinds, _FORMATS, work)
    by_format = dict(zip(_FORMATS, texts, strict=True))
    return Table([build_result(TableCell, cell) for cell in json.loads(by_format["json"])["cells"]], by_format)
