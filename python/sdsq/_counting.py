"""Counts, estimates and lists."""

from __future__ import annotations

import json
import os
from collections.abc import Generator, Iterable
from typing import TYPE_CHECKING, Any, Literal, cast, overload

from . import _native
from ._errors import require_boolean, require_optional_integer
from ._inputs import require_source
from ._keywords import CountKeywords, ListKeywords, accept_keywords
from ._question import build_question
from ._results import Count, Estimate, build_result
from ._square import Square
from ._work import Work

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _parse_count(text: str) -> Count:
    record = json.loads(text)
    if record.get("status") == "unknown":
        return build_result(Count, record)
    if "families" in record:
        record["families"] = {int(variables): count for variables, count in record["families"].items()}
    return build_result(Count, record, status="counted", json=text)


@overload
def count(order: int, *, estimate: Literal[False] = False, **keywords: Unpack[CountKeywords]) -> Count: ...
@overload
def count(order: int, *, estimate: Literal[True], **keywords: Unpack[CountKeywords]) -> Estimate: ...
@accept_keywords(CountKeywords)
def count(order: int, *, estimate: bool = False, **keywords: Unpack[CountKeywords]) -> Count | Estimate:
    """Counts the classes and squares within a bound, or with none the isolated squares and the families.

    With `estimate` it counts only a random sample, and estimates the whole count and its cost.

    >>> sdsq.count(4, bound=7).classes
    1496
    >>> sdsq.count(4).families
    {1: 736, 2: 47}
    """
    question = build_question(order, keywords)
    method = keywords.get("method")
    shard = keywords.get("shard")
    results = keywords.get("results")
    samples = require_optional_integer("samples", keywords.get("samples"), 0)
    if require_boolean("estimate", estimate):
        if shard is not None or results is not None:
            raise ValueError("`shard` and `results` go with an exact count, not with `estimate`")
        with Work(keywords) as work:
            record = json.loads(_native.estimate(question, method, samples, work))
        return build_result(Estimate, record, status=record.get("status", "estimated"))
    if samples is not None:
        raise ValueError("`samples` goes with `estimate`")
    if isinstance(shard, tuple | list):
        shard = "/".join(map(str, shard))
    with Work(keywords) as work:
        return _parse_count(_native.count(question, method, shard, results, work))


def merge(*shards: Count | str | os.PathLike[str] | Iterable[Count | str | os.PathLike[str]]) -> Count:
    """Adds up shards, which are counts, their JSON, or files of it. They must be exactly the shards of one count.

    >>> sdsq.merge(sdsq.count(4, bound=5, shard=(part, 3)) for part in (1, 2, 3)).classes
    411
    """
    sources = []
    for given in shards:
        are_several = isinstance(given, Iterable) and not isinstance(given, str)
        for shard in cast(Iterable[Any], given) if are_several else [given]:
            if isinstance(shard, Count) and shard.json is None:
                raise ValueError(f"the count of a shard is unknown: {shard.reason}")
            sources.append(require_source("a shard", shard.json if isinstance(shard, Count) else shard))
    return _parse_count(_native.merge(sources))


@accept_keywords(ListKeywords, "list")
def list_squares(
    order: int, *, limit: int | None = None, **keywords: Unpack[ListKeywords]
) -> Generator[Square, None, None]:
    """Gives one square for each class, as they are asked for. With a `limit` it works wherever `find` does.

    If time runs out it raises TimeoutError, so that a part cannot pass for the whole list. With `output`, a
    certificate that the list is complete has been saved by the time that the list ends.

    >>> len([*sdsq.list(4, bound=4)])
    95
    >>> next(sdsq.list(12, magic=True, limit=5)).order
    12
    """
    question = build_question(order, keywords)
    limit = require_optional_integer("limit", limit, 0)
    work = Work(keywords)
    if limit is not None and work.output is not None:
        raise ValueError("`output` certifies the whole list, so it clashes with `limit`")

    def squares() -> Generator[Square, None, None]:
        listing = _native.Listing(question, limit, work)
        try:
            while True:
                with work:
                    square = listing.next()
                if square is None:
                    return
                yield Square._of(square)
        finally:
            listing.close()

    return squares()
