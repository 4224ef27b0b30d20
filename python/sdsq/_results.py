"""What the functions return. The attributes are the JSON keys of the commands."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from html import escape
from itertools import groupby
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, cast

from ._square import Square

Status: TypeAlias = Literal["found", "none", "unknown"]
Difficulty: TypeAlias = Literal["easy", "medium", "hard"]
Result = TypeVar("Result")


def build_result(kind: type[Result], record: str | dict[str, Any], **others: Any) -> Result:
    """A result with the keys of one of the library's JSON records, and with other attributes that take precedence."""
    keys = json.loads(record) if isinstance(record, str) else record
    names = {attribute.name for attribute in fields(cast(Any, kind))}
    return kind(**({name: value for name, value in keys.items() if name in names} | others))


class _Result:
    def __bool__(self) -> NoReturn:
        key = next(iter(vars(self)))
        raise TypeError(f"{type(self).__name__} has no truth value, so that unknown cannot pass for none: test .{key}")


@dataclass(frozen=True)
class Objective:
    """The value of `minimize` or `maximize` on the best square, and the best value that has not been ruled out.

    An unbounded objective has a `family`, which answers the question for every large enough integer x.
    """

    sense: Literal["minimize", "maximize"]
    expression: str
    value: int | None
    status: Literal["optimal", "unbounded", "feasible"] | None
    bound: int | None
    certified: bool
    reason: str | None = None
    family: Square | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Answer(_Result):
    """Whether a square exists. `question` is in words, and `certified` says that a square or a proof was checked.

    With `smallest=True`, `smallest` says whether no lower bound has a square, and `below` has the `status`, `engine`
    and `certified` of the answer for the bound one less.
    """

    status: Status
    square: Square | None
    question: str = field(repr=False)
    order: int
    scheme: str = field(repr=False)
    kinds: list[str]
    bound: int | None
    engine: str | None
    certified: bool
    reason: str | None = None
    solver_says: str | None = field(default=None, repr=False)
    tried: list[dict[str, Any]] = field(default_factory=list, repr=False)
    advice: str | None = field(default=None, repr=False)
    smallest: bool | None = field(default=None, repr=False)
    below: dict[str, Any] | None = field(default=None, repr=False)
    objective: Objective | None = field(default=None, repr=False)
    length: int | None = field(default=None, repr=False)
    variables: int = field(default=0, repr=False)
    given: list[list[Any]] | None = field(default=None, repr=False)
    constraints: dict[str, Any] | None = field(default=None, repr=False)
    # After a none, so that a file that was misread does not go unnoticed.
    _clues: str | None = field(default=None, repr=False)

    def _found_square(self) -> Square:
        if self.square is None:
            raise ValueError(f"the answer's status is {self.status}, so it has no square")
        return self.square

    def _sentence(self) -> str:
        start = {"found": "Found a", "none": "There is no", "unknown": "It is unknown whether there is a"}[self.status]
        sentence = f"{start} {self.question}" + (f": {self.reason.rstrip('.')}." if self.reason else ".")
        if (objective := self.objective) and objective.status:
            sentence += f" The value of {objective.expression} is {objective.value} ({objective.status})."
        if self.advice:
            sentence += f" What might help: {self.advice}."
        if self._clues:
            sentence += " The clues were read as:"
        return sentence

    def __str__(self) -> str:
        drawing = self._clues if self.square is None else str(self.square)
        return self._sentence() if drawing is None else f"{self._sentence()}\n\n{drawing}"

    def _repr_html_(self) -> str:
        html = f"<p>{escape(self._sentence())}</p>"
        if self.square is not None:
            html += self.square._repr_svg_() or ""
        if self._clues:
            html += f"<pre>{escape(self._clues)}</pre>"
        return html


@dataclass(frozen=True)
class Report(_Result):
    """What `check` found. `valid` means that the square obeys the rules and every demand.

    It is None if there is no violation, but a constraint in `undecided` could be neither confirmed nor refuted.
    """

    valid: bool | None
    trivial: bool
    kinds: list[str]
    variables: int
    violations: list[str]
    forbidden: list[str]
    order: int
    scheme: str
    forbidden_complete: bool = True
    undecided: list[str] = field(default_factory=list)
    concentric_depth: int = 0


@dataclass(frozen=True)
class Certificate(_Result):
    """The verdict on one certificate."""

    verified: bool
    path: str
    claim: str | None
    reason: str | None = None
    ignored_keys: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verification(_Result):
    """`verified` is True only if every certificate holds, and None if time ran out."""

    verified: bool | None
    status: Literal["verified", "rejected", "unknown"]
    certificates: list[Certificate]
    reason: str | None = None


@dataclass(frozen=True)
class Comparison(_Result):
    """`reordering` has `transpose`, `rows` and `columns`, which count from 1, and `renaming`."""

    equivalent: bool
    anagrams: bool
    reordering: dict[str, Any] | None


@dataclass(frozen=True)
class Count(_Result):
    """With a bound, `classes` and `squares`; with none, `isolated` and `families` by their number of variables.

    If the work was stopped, the status is unknown, `reason` says why, and every number is None. `json` is the shard
    result, for `merge`.
    """

    status: Literal["counted", "unknown"]
    classes: int | None = None
    squares: int | None = None
    isolated: int | None = None
    families: dict[int, int] | None = None
    least_bound: int | None = None
    largest_isolated_entry: int | None = None
    method: str | None = None
    shard: int | None = None
    shards: int | None = None
    json: str | None = field(default=None, repr=False)
    reason: str | None = None


@dataclass(frozen=True)
class Estimate(_Result):
    """Each range has `expected`, `low` and `high`. `at_least` is the exact count of the sample."""

    status: Literal["estimated", "unknown"]
    classes: dict[str, float] | None = None
    squares: dict[str, float] | None = None
    core_seconds: dict[str, float] | None = None
    at_least: dict[str, int] | None = None
    units: int | None = None
    sampled: int | None = None
    reason: str | None = None


def _select_format(texts: dict[str, str], format: str) -> str:
    if format not in texts:
        raise ValueError(f"the format is one of {', '.join(texts) or 'none, since there is nothing to write'}")
    return texts[format]


@dataclass(frozen=True)
class Puzzle(_Result):
    """`given` has the clues, with None in the open cells, and any sums that were asked for are beside it.

    `square` is their one solution. The puzzle itself may be passed as `given`.
    """

    status: Status
    given: list[list[Any]] | None = None
    square: Square | None = None
    row_sums: list[int | None] | None = None
    column_sums: list[int | None] | None = None
    _texts: dict[str, str] = field(default_factory=dict, repr=False)
    reason: str | None = None
    difficulty: Difficulty | None = None
    _plain_svg: str | None = field(default=None, repr=False)

    def to_text(self, format: str = "text", *, style: str = "colour") -> str:
        """The clues as text, json, csv, markdown, latex or svg. In the style "plain", a picture has only greys."""
        if style not in ("colour", "color", "plain"):
            raise ValueError("the styles are colour, plain")
        if style == "plain" and format == "svg" and self._plain_svg is not None:
            return self._plain_svg
        return _select_format(self._texts, format)

    def __str__(self) -> str:
        return self._texts.get("text", self.status).rstrip("\n")

    def _repr_svg_(self) -> str | None:
        return self._texts.get("svg")


@dataclass(frozen=True)
class Booklet(_Result):
    """Puzzles with pairwise inequivalent solutions, which can be indexed and iterated over.

    The status is "unknown" if fewer were made than were asked for, and `reason` then says why.
    """

    status: Status
    puzzles: list[Puzzle]
    reason: str | None = None
    _texts: dict[str, str] = field(default_factory=dict, repr=False)

    def to_text(self, format: str = "html") -> str:
        """A whole document in html or latex, with rules and solutions, or json with one record a line."""
        return _select_format(self._texts, format)

    def __len__(self) -> int:
        return len(self.puzzles)

    def __getitem__(self, index: int) -> Puzzle:
        return self.puzzles[index]

    def __iter__(self) -> Iterator[Puzzle]:
        return iter(self.puzzles)


@dataclass(frozen=True)
class Fill:
    """A value for a cell. Layers, rows and columns count from 1."""

    row: int
    column: int
    value: int
    layer: int | None = None


@dataclass(frozen=True)
class Step:
    """One deduction. If it fills a cell it has a `value`, and a position that counts from 1.

    For a "what-if", `supposition` has the value that is supposed, and then the cells that it would force.
    """

    rule: str
    difficulty: Difficulty
    text: str
    layer: int | None = None
    row: int | None = None
    column: int | None = None
    value: int | None = None
    supposition: tuple[Fill, ...] = ()


@dataclass(frozen=True)
class Explanation(_Result):
    """The deductions for some clues. `reason` says why they end, and `cells` is the grid as far as they got.

    If they solve the clues, `square` is the only solution, and `difficulty` the grade of the hardest step.
    """

    status: Literal["solved", "stuck", "contradiction", "unknown"]
    steps: list[Step]
    reason: str
    difficulty: Difficulty | None = None
    cells: list[list[Any]] | None = None
    square: Square | None = None
    _steps_text: str = field(default="", repr=False)

    def __str__(self) -> str:
        return self._steps_text + self.reason


@dataclass(frozen=True)
class TableCell(_Result):
    """One question of the table. `published` is what Sallows and Kamenetsky print for it."""

    status: Status
    row: str
    order: int
    published: Status
    new: bool
    differs: bool
    certified: bool


@dataclass(frozen=True)
class Table(_Result):
    """The existence table, row by row. `table["magic", 4]` is a cell."""

    cells: list[TableCell]
    _texts: dict[str, str] = field(repr=False)

    def __getitem__(self, place: tuple[str, int]) -> TableCell:
        return {(cell.row, cell.order): cell for cell in self.cells}[place]

    def to_text(self, format: str = "text") -> str:
        """As text, json, csv, markdown, latex or svg."""
        return _select_format(self._texts, format)

    def __str__(self) -> str:
        return self.to_text().rstrip("\n")

    def _repr_html_(self) -> str:
        def text(cell: TableCell) -> str:
            return {"found": "yes", "none": "none" if cell.certified else "(none)", "unknown": "?"}[cell.status]

        head = "".join(f"<th>{order}</th>" for order in sorted({cell.order for cell in self.cells}))
        rows = (
            f"<tr><th>{escape(row)}</th>{''.join(f'<td>{text(cell)}</td>' for cell in cells)}</tr>"
            for row, cells in groupby(self.cells, lambda cell: cell.row)
        )
        return f"<table><thead><tr><th>order</th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
