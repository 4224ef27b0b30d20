"""Turns keyword arguments into the options for the work, and displays its progress."""

from __future__ import annotations

import math
import numbers
import os
import sys
import time
from collections.abc import Mapping
from types import TracebackType
from typing import TYPE_CHECKING, Any

from ._errors import require_boolean, require_integer
from ._keywords import Progress

if TYPE_CHECKING:
    from typing import Self


class _Display:
    """One line on standard error, once the work has taken a second."""

    def __init__(self) -> None:
        self.due = time.monotonic() + 1
        self.width = 0

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() >= self.due:
            total = "cases tried" if progress.total is None else f"of {progress.total:,}"
            line = f"{progress.activity}: {progress.done:,} {total}"
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.due = time.monotonic() + 0.2
            self.width = len(line)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
        self.due = time.monotonic() + 1
        self.width = 0


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _convert_timeout(timeout: Any) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real):
        raise TypeError(f"timeout must be a number of seconds, not {type(timeout).__name__}")
    if math.isnan(timeout) or timeout < 0:
        raise ValueError("the timeout is a number of seconds, 0 or more")
    return float(timeout)


class Work:
    """What the native calls read their options from. As a context it clears its display afterwards."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        threads = keywords.get("threads")
        output = keywords.get("output")
        self.engine = keywords.get("engine", "auto")
        self.seed = require_integer("seed", keywords.get("seed", 1), 0, 2**64 - 1)
        self.threads = None if threads is None else require_integer("threads", threads, 1, 1024)
        self.timeout = _convert_timeout(keywords.get("timeout"))
        self.output = None if output is None else os.fspath(output)
        self.compact = require_boolean("compact", keywords.get("compact", False))
        self.solver = keywords.get("solver")
        self.solver_input = keywords.get("solver_input")
        if self.solver is not None and self.engine != "auto":
            raise ValueError("an outside `solver` takes the place of the `engine`, so give only one of them")
        if self.solver_input is not None and self.solver is None:
            raise ValueError("`solver_input` goes with `solver`")
        if self.compact and self.output is None:
            raise ValueError("`compact` goes with `output`")

        watch = keywords.get("progress")
        if not callable(watch):
            is_shown = _is_watched() if watch is None else require_boolean("progress", watch)
            watch = _Display() if is_shown else None
        self.watch = watch
        self.progress = None if watch is None else lambda *parts: watch(Progress(*parts))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        if isinstance(self.watch, _Display):
            self.watch.clear()
