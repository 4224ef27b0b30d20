"""Entries, between the objects of Python and the parts that the library takes."""

from __future__ import annotations

import math
import numbers
import sys
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native

if TYPE_CHECKING:
    from ._native import _Parts, _Spelled

Number: TypeAlias = int | Fraction


class Form(str):
    """A linear form. It is its text, as in JSON, and has its constant and its coefficients too.

    >>> form = sdsq.Square([["2x-y+3"]]).rows[0][0]
    >>> form, form.constant, form.terms
    ('2x-y+3', 3, {'x': 2, 'y': -1})
    """

    constant: Number
    terms: dict[str, Number]

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Add(self.constant, *(times * sympy.Symbol(name) for name, times in self.terms.items()))


Entry: TypeAlias = int | Fraction | Form


def _simplify_number(number: Fraction) -> Number:
    return number.numerator if number.denominator == 1 else number


def build_entry(spelled: _Spelled) -> Entry:
    if isinstance(spelled, int):
        return spelled
    constant, terms, text = spelled
    if not terms:
        return _simplify_number(constant)
    form = Form(text)
    form.constant = _simplify_number(constant)
    form.terms = {name: _simplify_number(times) for name, times in terms}
    return form


def _to_fraction(number: Any) -> Fraction:
    # Sage has methods where Python has attributes.
    parts = (number.numerator, number.denominator)
    return Fraction(*(int(part() if callable(part) else part) for part in parts))


def is_float(value: Any) -> bool:
    """NumPy's floats of other widths are no `float`, but are `Real`."""
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)


def is_open(value: Any) -> bool:
    """Whether it stands for an open cell or sum. NumPy and pandas have no None among numbers."""
    if isinstance(value, str):
        return not isinstance(value, Form) and _native.is_open_marker(value)
    if value is None or (is_float(value) and math.isnan(value)):
        return True
    # Whoever has an NA has imported pandas.
    return value is getattr(sys.modules.get("pandas"), "NA", None)


def to_exact_integer(value: Any) -> int:
    """A float as an integer. Where its type cannot hold the next integer too, it may be another one, rounded."""
    size = abs(value)
    one = type(value)(1)
    if not math.isfinite(value) or value != int(value) or (size + one) - size != one:
        raise ValueError(f"the float {value} is not exactly an integer; use an int or a Fraction")
    return int(value)


def split_entry(value: Any) -> _Parts:
    if type(value) is int and value.bit_length() < 64:
        return value
    if isinstance(value, Form):
        return Fraction(value.constant), [(name, Fraction(times)) for name, times in value.terms.items()]
    if isinstance(value, str):
        spelled = _native.parse_entry(value)
        return spelled if isinstance(spelled, int) else spelled[:2]
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return _to_fraction(value), []
    if is_float(value):
        return Fraction(to_exact_integer(value)), []
    if hasattr(value, "as_coefficients_dict"):
        terms = value.expand().as_coefficients_dict()
        if not all((term == 1 or term.is_Symbol) and times.is_Rational for term, times in terms.items()):
            raise ValueError(f"{value} is no linear form with rational coefficients")
        constant = terms.pop(1, 0)
        for term in terms:
            # Refuses a reserved word, as in any other text.
            _native.parse_entry(term.name)
        return _to_fraction(constant), [(term.name, _to_fraction(times)) for term, times in terms.items()]
    raise TypeError(f"an entry is an integer, a fraction or a linear form, not {type(value).__name__}")
