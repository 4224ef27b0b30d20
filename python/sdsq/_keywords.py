"""The keyword arguments that several functions share, each with its type, its default and its line of help.

A function names its set of keywords with `accept_keywords`. `_question.py` turns them into a question, and `_work.py`
into the options for the work.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
# A text as on the command line, an integer, or a collection of integers and such texts.
ValueSet = str | int | Iterable[int | str]


class Progress(NamedTuple):
    """How far the work has come. `total` is None while it is not known."""

    activity: str
    done: int
    total: int | None


class Help(NamedTuple):
    text: str
    default: object = None


class KindKeywords(TypedDict, total=False):
    magic: Annotated[bool, Help("Each main diagonal sums to the frequency of one of its ends.", False)]
    minimal: Annotated[bool, Help("The values are exactly 1-order to order-1.", False)]
    bidirectional: Annotated[bool, Help("Rows and columns sum to the frequencies of both their ends.", False)]
    perfect: Annotated[bool, Help("Rows, columns and main diagonals sum to the frequencies of both their ends.", False)]
    concentric: Annotated[bool, Help("Without its outer ring, the square is still self-descriptive.", False)]


class SchemeKeywords(TypedDict, total=False):
    scheme: Annotated[str | None, Help("Which cell each line describes: border, trivial, diagonal, cube or loop.")]
    length: Annotated[int | None, Help("The number of squares in a loop.")]


class QuestionKeywords(KindKeywords, SchemeKeywords, total=False):
    generic: Annotated[bool, Help("Entries are linear forms with at least one variable.", False)]
    variables: Annotated[int | None, Help("Entries are linear forms with at least so many independent variables.")]
    bound: Annotated[int | None, Help("Every entry is from -bound to bound. Without it, any integer may occur.")]
    values: Annotated[ValueSet | None, Help('Every entry is in this set, such as "odd", "-3.." or range(-5, 9).')]
    contains: Annotated[ValueSet, Help("Each integer of this finite set occurs.", ())]
    avoid: Annotated[ValueSet, Help("No integer of this set occurs.", ())]
    frequency: Annotated[Mapping[int, int] | None, Help("For some integers, how often each occurs: {7: 7}.")]
    where: Annotated[
        str | Iterable[str] | None, Help("A condition as text, such as 'sum(corners) == 1987', or a list.")
    ]
    cell: Annotated[Mapping[Any, Any] | None, Help('Given cells by place: "r2c3" or (2, 3), "corner" or "centre".')]
    row: Annotated[Mapping[int, Any] | None, Help("How rows begin, by their numbers from 1: {1: [4, None, 2]}.")]
    column: Annotated[Mapping[int, Any] | None, Help("The same for columns.")]
    given: Annotated[Any, Help("A square to complete, with None or NaN in its open cells, or a puzzle.")]
    row_sums: Annotated[Iterable[float | None] | None, Help("The sum of each row, or None or NaN where it is open.")]
    column_sums: Annotated[Iterable[float | None] | None, Help("The same for each column.")]


class WorkKeywords(TypedDict, total=False):
    seed: Annotated[int, Help("Seeds any random choices. With threads=1, the same seed gives the same result.", 1)]
    threads: Annotated[int | None, Help("The most threads that work at once. Without it, all cores are used.")]
    timeout: Annotated[float | None, Help("Gives up after so many seconds.")]
    progress: Annotated[
        bool | Callable[[Progress], object] | None,
        Help("Whether to show progress, or a function that gets each Progress."),
    ]


class EngineKeywords(WorkKeywords, total=False):
    engine: Annotated[str, Help("How to look: auto, cadical, varisat, z3, search, climb or grow.", "auto")]


class StoreKeywords(TypedDict, total=False):
    output: Annotated[str | os.PathLike[str] | None, Help("A new or empty directory for the certificate.")]
    compact: Annotated[bool, Help("Gzips the certificate's proof, and leaves out its formula.", False)]


class ObjectiveKeywords(TypedDict, total=False):
    minimize: Annotated[str | None, Help("An integer expression to make as small as possible.")]
    maximize: Annotated[str | None, Help("An integer expression to make as large as possible.")]


class FindKeywords(QuestionKeywords, ObjectiveKeywords, EngineKeywords, StoreKeywords, total=False):
    solver: Annotated[str | None, Help("The command of an outside solver; {formula} and {proof} stand for paths.")]
    solver_input: Annotated[str | None, Help("What that solver reads: dimacs or smtlib.")]


class ProveKeywords(FindKeywords, total=False):
    results: Annotated[str | os.PathLike[str] | None, Help("A directory that keeps finished cases for the next call.")]
    shard: Annotated[str | tuple[int, int] | None, Help('Proves only share I of K, given as "I/K" or (I, K).')]


class ListKeywords(QuestionKeywords, WorkKeywords, StoreKeywords): ...


class CountKeywords(QuestionKeywords, WorkKeywords, total=False):
    method: Annotated[str | None, Help("The method that a stored shard names, such as plans-1.")]
    shard: Annotated[str | tuple[int, int] | None, Help('Counts only share I of K, given as "I/K" or (I, K).')]
    results: Annotated[str | os.PathLike[str] | None, Help("A directory that keeps finished shards for the next call.")]
    samples: Annotated[int | None, Help("The size of an estimate's sample.")]


class PuzzleKeywords(QuestionKeywords, EngineKeywords, StoreKeywords): ...


class ExplainKeywords(QuestionKeywords, WorkKeywords): ...


class TableKeywords(EngineKeywords, StoreKeywords): ...


class EncodeKeywords(QuestionKeywords, ObjectiveKeywords): ...


class DecodeKeywords(WorkKeywords, StoreKeywords): ...


class GeneralizeKeywords(KindKeywords, SchemeKeywords, WorkKeywords): ...


def accept_keywords(keywords: type, name: str | None = None) -> Callable[[Function], Function]:
    """Has a function refuse all but these in its `**keywords`, and shows each in its signature and its help.

    A keyword that was passed over would change the question without a word.
    """
    helps: dict[str, Help] = {keyword: hint.__metadata__[0] for keyword, hint in keywords.__annotations__.items()}

    def decorate(function: Function) -> Function:
        signature = _add_keywords(inspect.signature(function), helps)

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            for keyword in given:
                if keyword not in signature.parameters:
                    raise TypeError(f"{checked.__name__}() got an unexpected keyword argument {keyword!r}")
            return function(*arguments, **given)

        lines = [f"    {keyword}: {about.text}" for keyword, about in helps.items()]
        checked.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keyword arguments:", *lines])
        checked.__name__ = name or function.__name__
        vars(checked)["__signature__"] = signature
        return cast(Function, checked)

    return decorate


def _add_keywords(signature: inspect.Signature, helps: dict[str, Help]) -> inspect.Signature:
    parameters = [known for known in signature.parameters.values() if known.kind is not known.VAR_KEYWORD]
    for keyword, about in helps.items():
        parameters.append(inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=about.default))
    return signature.replace(parameters=parameters)
