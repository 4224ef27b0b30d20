#!/usr/bin/env python3
"""The sweep's driver for the Python package: makes the call that a command line stands for, and prints its seconds."""
import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sdsq


def parse_assignment(text: str) -> dict[str, int]:
    name, value = text.split("=")
    return {name: int(value)}


def parse_operand(text: str) -> Any:
    if text.isdigit():
        return int(text)
    return parse_assignment(text) if "=" in text else Path(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("command")
    parser.add_argument("operands", nargs="+", type=parse_operand)
    for flag in ("--minimal", "--concentric"):
        parser.add_argument(flag, action="store_true")
    for flag in ("--variables", "--bound", "--timeout", "--limit", "--count"):
        parser.add_argument(flag, type=int)
    for flag in ("--where", "--maximize", "--difficulty"):
        parser.add_argument(flag)
    parser.add_argument("--cell", type=parse_assignment)
    keywords = vars(parser.parse_args())
    function, operands = getattr(sdsq, keywords.pop("command")), keywords.pop("operands")

    start = time.perf_counter()
    result = function(*operands, **keywords)
    if isinstance(result, Iterator):
        result = list(result)
    seconds = time.perf_counter() - start
    if getattr(result, "status", None) == "unknown":
        sys.exit(f"the status is unknown: {result}")
    print(seconds)


if __name__ == "__main__":
    main()
