"""What can be done with a square that is at hand."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._entries import split_entry
from ._errors import FileError, emit_warnings, require_boolean, require_optional_integer
from ._inputs import require_source
from ._keywords import GeneralizeKeywords, QuestionKeywords, WorkKeywords, accept_keywords
from ._question import build_question, list_kinds
from ._results import Comparison, Report, build_result
from ._square import NormalForm, Square
from ._work import Work

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FORMAT_BY_SUFFIX = {".json": "json", ".csv": "csv", ".md": "markdown", ".tex": "latex", ".svg": "svg", ".txt": "text"}


@accept_keywords(QuestionKeywords)
def check(square: Any, **keywords: Unpack[QuestionKeywords]) -> Report:
    """Says whether a square is self-descriptive and of which kinds, or which rules it breaks. Keywords are demands.

    >>> sdsq.check([[2, 0, 0], [2, -2, 1], [-2, 3, 2]]).valid
    True
    >>> sdsq.check([[2, 0, 0], [2, -2, 1], [-2, 3, 2]], avoid=0).violations
    ['0 is to be avoided, but occurs']
    """
    square = Square(square, scheme=keywords.get("scheme"), length=keywords.get("length"))
    shape = {"scheme": square.scheme, "length": len(square) if square.scheme == "loop" else None}
    question = build_question(square.order, {**keywords, **shape})
    return build_result(Report, question.judge(square._inner))


def normalize(square: Any) -> NormalForm:
    """The standard normal form, which is the same for equivalent squares.

    >>> sdsq.normalize([[2, -2, 1], [2, 0, 0], [-2, 3, 2]]) == sdsq.normalize([[2, 0, 0], [2, -2, 1], [-2, 3, 2]])
    True
    """
    inner, record = Square(square)._inner.normalize()
    normal = NormalForm._of(inner)
    normal.lost_kinds = json.loads(record)["lost_kinds"]
    return normal


@accept_keywords(WorkKeywords)
def compare(a: Any, b: Any, **keywords: Unpack[WorkKeywords]) -> Comparison:
    """Says whether two squares are equivalent or anagrams, up to the names of their variables. If time runs out it
    raises TimeoutError.

    >>> sdsq.compare([[2, -2, 1], [2, 0, 0], [-2, 3, 2]], [[2, 0, 0], [2, -2, 1], [-2, 3, 2]]).reordering["rows"]
    [2, 1, 3]
    """
    with Work(keywords) as work:
        return build_result(Comparison, _native.compare(Square(a)._inner, Square(b)._inner, work))


@accept_keywords(GeneralizeKeywords)
def generalize(square: Any, **keywords: Unpack[GeneralizeKeywords]) -> Square:
    """The most general family through a square that keeps the kinds given. If time runs out it raises TimeoutError.

    >>> sdsq.generalize(sdsq.find(6, contains=1987).square).variables >= 1
    True
    """
    square = Square(square, scheme=keywords.get("scheme"), length=keywords.get("length"))
    with Work(keywords) as work:
        return Square._of(_native.generalize(square._inner, list_kinds(keywords), work))


def substitute(square: Any, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Square:
    """Puts numbers or forms in place of variables. A forbidden value raises ValueError.

    >>> family = sdsq.Square([["x", "2-x"], ["2-x", "x"]], scheme="trivial")
    >>> sdsq.substitute(family, x=1987).rows
    [[1987, -1985], [-1985, 1987]]
    """
    if values is not None and not isinstance(values, Mapping):
        raise TypeError("the values are keyword arguments such as x=3, or a mapping")
    pairs = [*(values or {}).items(), *named.items()]
    names = [str(name) for name, _ in pairs]
    entries = [split_entry(value) for _, value in pairs]
    return Square._of(Square(square)._inner.substitute(names, entries))


def grow(square: Any) -> Square:
    """The square four orders larger, with the same variables and, but for concentric, the same kinds.

    >>> larger = sdsq.grow(sdsq.find(6, minimal=True, perfect=True).square)
    >>> larger.order, "perfect" in larger.kinds
    (10, True)
    """
    return Square._of(Square(square)._inner.grow())


def read(source: str | bytes | os.PathLike[str], *, scheme: str | None = None, length: int | None = None) -> Square:
    """The one square of a file or a text, in any format. What the reader had to guess is a `ReadingWarning`.

    `scheme` and `length` say what it is where the file does not: a cube, say, or a loop of so many squares.

    >>> sdsq.read("1/2, x\\n3, 4").rows
    [[Fraction(1, 2), 'x'], [3, 4]]
    """
    return Square(require_source("the source", source), scheme=scheme, length=length)


def read_all(
    source: str | bytes | os.PathLike[str], *, scheme: str | None = None, length: int | None = None
) -> list[Square]:
    """Every square of a file or a text. `scheme` and `length` are as for `read`.

    >>> [square.order for square in sdsq.read_all("1 2\\n3 4\\n\\n1")]
    [2, 1]
    """
    length = require_optional_integer("length", length, 0)
    squares, warnings = _native.read(require_source("the source", source), scheme, length)
    emit_warnings(warnings)
    return [Square._of(square) for square in squares]


def write(
    square: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    style: str = "colour",
    overwrite: bool = False,
) -> str:
    """Gives a square as text, and with a path saves that too, in the `format` given or else that of its suffix. A file
    that exists is kept unless `overwrite` is set. In the `style` "plain", a picture is black, white and grey.

    >>> _ = sdsq.write([[1, 2], [3, 4]], "small.csv")
    >>> sdsq.read("small.csv").rows
    [[1, 2], [3, 4]]
    """
    overwrite = require_boolean("overwrite", overwrite)
    if path is None:
        return Square(square).to_text("text" if format is None else format, style=style)
    target = Path(path)
    if format is None and target.suffix.lower() not in _FORMAT_BY_SUFFIX:
        raise ValueError(f"{target}: give a format, or end the name in one of {', '.join(_FORMAT_BY_SUFFIX)}")
    text = Square(square).to_text(_FORMAT_BY_SUFFIX[target.suffix.lower()] if format is None else format, style=style)
    if not overwrite and target.exists():
        raise FileError(f"{target} exists; overwrite=True replaces it")
    unfinished = target.with_name(f".{target.name}.{os.getpid()}.unfinished")
    try:
        unfinished.write_text(text, encoding="utf-8")
        unfinished.replace(target)
    except OSError as cause:
        unfinished.unlink(missing_ok=True)
        raise FileError(f"{target}: {cause.strerror}") from None
    return text
