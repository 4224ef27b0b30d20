#!/usr/bin/env python3
"""Prints coq/Squares.v: the small squares from which the proof starts, as the sdsq on PATH finds them,
and the seeds of the concentric squares.

Nothing here is trusted, since Coq checks every square.
"""
import itertools
import json
import re
import subprocess
from pathlib import Path

Entry = list[int]
Rows = list[list[Entry]]

# Flags, the number of variables, and the orders. Squares from order 6 on are grown, unless they are concentric.
QUESTIONS = [
    ("--perfect", 0, [1, 5]),
    ("", 0, [3]),
    ("--magic", 0, [4]),
    ("--bidirectional", 0, [4]),
    ("--minimal --magic", 0, [5]),
    ("--minimal --perfect", 0, [6, 7, 8, 9]),
    ("--magic", 1, [4]),
    ("--bidirectional", 1, [4]),
    ("--perfect", 1, [5, 6, 7, 8, 9]),
    ("", 2, [4, 5, 6, 7, 8, 9]),
    ("", 3, [6]),
    ("--magic --concentric", 0, [5]),
    ("--concentric", 1, [5]),
    ("--magic --concentric", 1, [6, 7, 8, 9, 10, 11]),
]
SEED_DIRECTORY = Path(__file__).parent.parent / "crates/methods/data"
SEED_NAMES = ["even", "odd", "nested"]


def entry(form: str, letters: list[str]) -> Entry:
    terms = dict.fromkeys(["", *letters], 0)
    for sign, digits, letter in re.findall(r"([+-]?)(?=\w)(\d*)([a-z]?)", form):
        terms[letter] += int(sign + (digits or "1"))
    return list(terms.values())


def suits_the_proof(rows: Rows, variables: int, is_grown: bool) -> bool:
    """Each variable must stand alone somewhere, and a square that is grown must have small constants."""
    entries = [cell for row in rows for cell in row]
    alone = {cell[1:].index(max(cell[1:], key=abs)) for cell in entries if sum(map(bool, cell[1:])) == 1}
    is_small = all(abs(cell[0]) < len(rows) for cell in entries)
    return len(alone) == len(entries[0]) - 1 == variables and (is_small or not is_grown)


def find(order: int, flags: str, variables: int) -> Rows:
    seeds = itertools.count(1)
    while True:
        command = f"sdsq find {order} {flags} --variables {variables} --seed {next(seeds)} --threads 1 --format json"
        square = json.loads(subprocess.run(command.split(), check=True, capture_output=True).stdout)["square"]
        letters = sorted(set(re.findall("[a-z]", str(square))))
        rows = [[entry(str(cell), letters) for cell in row] for row in square]
        if suits_the_proof(rows, variables, order >= 6 and "--concentric" not in flags):
            return rows


def format_rows(rows: Rows) -> str:
    return ";\n   ".join(str(row).replace(", ", ";") for row in rows)


def main() -> None:
    squares = []
    for flags, variables, orders in QUESTIONS:
        for order in orders:
            rows = format_rows(find(order, flags, variables))
            squares.append(f"  (* {' '.join(f'sdsq find {order} {flags} --variables {variables}'.split())} *)\n  [{rows}]")
    print("(** The small squares. This file is written by ../coq-squares.py, and checked in [Existence] and [Concentric]. *)\n")
    print("From Coq Require Import List ZArith.\nImport ListNotations.\nOpen Scope Z_scope.\n")
    print("Definition squares : list (list (list (list Z))) := [\n" + ";\n".join(squares) + "\n].")
    for name in SEED_NAMES:
        lines = (SEED_DIRECTORY / f"concentric-{name}.csv").read_text().splitlines()
        rows = format_rows([[entry(cell, ["x"]) for cell in line.split(",")] for line in lines])
        print(f"\nDefinition {name}_seed : list (list (list Z)) :=\n  [{rows}].")


if __name__ == "__main__":
    main()
