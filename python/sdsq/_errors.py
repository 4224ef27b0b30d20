"""Bad input, and how it is told."""

import inspect
import operator
import warnings
from collections.abc import Iterable
from typing import Any


class FileError(OSError, ValueError):
    """A file could not be read or written."""


class ReadingWarning(UserWarning):
    """The reader had to guess, or a stated sum is wrong."""


def emit_warnings(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, ReadingWarning, stacklevel=_find_stack_level())


def _find_stack_level() -> int:
    """The stack level at which the caller's warning points to the user's own line."""
    depth = 0
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        depth += 1
        frame = frame.f_back
    return depth


def require_integer(name: str, value: Any, least: int = -(2**63), most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not least <= operator.index(value) <= most:
        raise ValueError(f"{name} must be from {least} to {most}")
    return operator.index(value)


def require_optional_integer(name: str, value: Any, least: int = -(2**63)) -> int | None:
    return None if value is None else require_integer(name, value, least)


def require_boolean(name: str, value: Any) -> bool:
    """The text "no" is true in Python, and would ask another question than the one meant."""
    if isinstance(value, str) or value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
