"""Finds self-descriptive squares, counts them, or proves that there are none.

In such a square every row and column sums to the number of times that its last entry occurs, and the last row and
column list every value once. The subject is due to Lee Sallows and Dmitry Kamenetsky.

>>> sdsq.check(sdsq.find(5, minimal=True, magic=True)).valid
True

The flags of the `sdsq` command are keyword arguments here, and its JSON keys are attributes. The help of each function
lists the keywords that it takes.
"""

from ._counting import count, merge
from ._counting import list_squares as _list_squares
from ._entries import Form
from ._errors import FileError, ReadingWarning
from ._finding import explain, find, prove, puzzle, table, verify
from ._formulas import Formula, decode, encode
from ._keywords import Progress
from ._native import __version__
from ._results import (
    Answer,
    Booklet,
    Certificate,
    Comparison,
    Count,
    Estimate,
    Explanation,
    Fill,
    Objective,
    Puzzle,
    Report,
    Step,
    Table,
    TableCell,
    Verification,
)
from ._square import NormalForm, Square
from ._squares import check, compare, generalize, grow, normalize, read, read_all, substitute, write

# Not in __all__, since a star import would hide Python's own list.
list = _list_squares

__all__ = [
    "Answer", "Booklet", "Certificate", "Comparison", "Count", "Estimate", "Explanation", "FileError", "Fill", "Form",
    "Formula", "NormalForm", "Objective", "Progress", "Puzzle", "ReadingWarning", "Report", "Square", "Step", "Table",
    "TableCell", "Verification", "__version__", "check", "compare", "count", "decode", "encode", "explain", "find",
    "generalize", "grow", "merge", "normalize", "prove", "puzzle", "read", "read_all", "substitute", "table", "verify",
    "write",
]  # fmt: skip
