"""Formulas for other solvers, and what those make of them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import require_boolean, require_integer
from ._finding import build_answer, get_objective
from ._inputs import get_source, require_source
from ._keywords import DecodeKeywords, EncodeKeywords, accept_keywords
from ._question import build_question
from ._results import Answer
from ._work import Work

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Formula:
    """A question as `text` in a solver's language. Going through it gives its clauses."""

    format: str
    question: str
    text: str = field(repr=False)

    def _split_lines(self) -> Iterator[list[str]]:
        """The words of each line of clauses, without its closing 0."""
        if self.format not in ("dimacs", "icnf", "wcnf"):
            raise TypeError(f"a formula in the format {self.format} has no clauses; give the solver its text")
        return (line.split()[:-1] for line in self.text.split("\n") if line and line[0] not in "cp")

    def _select_literals(self, prefix: str) -> list[list[int]]:
        return [list(map(int, words[1:])) for words in self._split_lines() if words[:1] == [prefix]]

    @cached_property
    def clauses(self) -> list[list[int]]:
        """Lists of literals, as python-sat takes them. In WCNF they are the hard clauses."""
        if self.format == "wcnf":
            return self._select_literals("h")
        return [list(map(int, words)) for words in self._split_lines() if words[:1] != ["a"]]

    @cached_property
    def cubes(self) -> list[list[int]]:
        """The assumptions of each plan, in iCNF."""
        return self._select_literals("a")

    @cached_property
    def variable_map(self) -> dict[tuple[int, int, int], int]:
        """By row, column and value, the literal that says that the cell has the value. Rows and columns count from 1."""
        lines = (line.split()[2:] for line in self.text.split("\n") if line.startswith(("c map ", "* map ")))
        return {(int(row), int(column), int(value)): int(literal) for row, column, value, literal in lines}

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.clauses)

    def __str__(self) -> str:
        return self.text


@accept_keywords(EncodeKeywords)
def encode(
    order: int,
    *,
    format: str = "dimacs",
    encoding: str | None = None,
    break_symmetry: bool = False,
    output: str | os.PathLike[str] | None = None,
    **keywords: Unpack[EncodeKeywords],
) -> Formula:
    """A question as a formula whose `format` is dimacs, icnf, wcnf, opb, smtlib or minizinc.

    All but smtlib need a bound, or minimal, and all but the first two take an objective. `encoding` is network or
    reference for dimacs, and smt-1, smt-2 or smt-3 for smtlib. Every square has a model, unless `break_symmetry` is
    set. `output` names a file that gets the text.

    >>> formula = sdsq.encode(3, bound=3)
    >>> all(isinstance(literal, int) for clause in formula.clauses for literal in clause)
    True
    """
    question = build_question(order, keywords)
    objective = get_objective(keywords)
    with Work({}) as work:
        text = _native.encode(
            question, format, encoding, require_boolean("break_symmetry", break_symmetry), objective, work
        )
    if output is not None:
        Path(output).write_bytes(text.encode())
    return Formula(format, str(question), text)


def _convert_model(model: Any) -> bytes | Path:
    if model is None or model is False:
        return b"s UNSATISFIABLE\n"
    source = get_source(model)
    if source is not None:
        return source
    if not isinstance(model, Iterable):
        raise TypeError(f"a model is a list of literals, a solver's output or a path, not {type(model).__name__}")
    return f"s SATISFIABLE\nv {' '.join(str(require_integer('a literal', literal)) for literal in model)} 0\n".encode()


@accept_keywords(DecodeKeywords)
def decode(
    formula: Formula | str | os.PathLike[str],
    model: Iterable[int] | str | os.PathLike[str] | None,
    proof: list[str] | str | bytes | os.PathLike[str] | None = None,
    **keywords: Unpack[DecodeKeywords],
) -> Answer:
    """Checks what a solver made of a formula: its model, its output, or None for unsatisfiable.

    Unsatisfiable is none only with a proof that passes, such as the lines of python-sat's `get_proof`.

    >>> from pysat.solvers import Solver
    >>> formula = sdsq.encode(4, bound=4)
    >>> with Solver(bootstrap_with=formula.clauses) as solver:
    ...     solver.solve(), sdsq.decode(formula, solver.get_model()).square.order
    (True, 4)
    """
    header = formula.text.encode() if isinstance(formula, Formula) else require_source("the formula", formula)
    if isinstance(proof, list):
        proof = "".join(f"{line}\n" for line in proof).encode()
    steps = None if proof is None else require_source("the proof", proof)
    with Work(keywords) as work:
        return build_answer(_native.decode(header, _convert_model(model), steps, work))
