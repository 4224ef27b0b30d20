#!/usr/bin/env python3
"""CP-SAT on a question with given cells and wanted or avoided values. Prints JSON as peers.py does.

Entries are integer variables and each cell picks the border cell that it equals, so large values cost nothing.
"""
import argparse
import json
import time
from itertools import product
from pathlib import Path

from ortools.sat.python import cp_model

Given = list[list[int | None]]


def solve(given: Given, magic: bool, contains: list[int], avoid: list[int], seed: int) -> str:
    n = len(given)
    known = [value for row in given for value in row if value is not None] + contains
    bound = max(map(abs, known), default=0) + 2 * n
    model = cp_model.CpModel()
    places = list(product(range(n), repeat=2))
    border = [p for p in places if n - 1 in p]
    entry = {p: model.new_int_var(-bound, bound, "") for p in places}
    equals = {(p, b): model.new_bool_var("") for p in places for b in border}
    model.add_all_different(entry[b] for b in border)
    for p in places:
        if (value := given[p[0]][p[1]]) is not None:
            model.add(entry[p] == value)
        model.add_exactly_one(equals[p, b] for b in border)
        for b in border:
            model.add(entry[p] == entry[b]).only_enforce_if(equals[p, b])
    for b in border:
        model.add(equals[b, b] == 1)
    frequency = {b: sum(equals[p, b] for p in places) for b in border}
    for i in range(n):
        model.add(sum(entry[i, t] for t in range(n)) == frequency[i, n - 1])
        model.add(sum(entry[t, i] for t in range(n)) == frequency[n - 1, i])
    for line in [[(t, t) for t in range(n)], [(t, n - 1 - t) for t in range(n)]] if magic else []:
        chosen = {end: model.new_bool_var("") for end in (line[0], line[-1])}
        model.add_bool_or(chosen.values())
        for (end, choice), b in product(chosen.items(), border):
            model.add(sum(entry[p] for p in line) == frequency[b]).only_enforce_if([choice, equals[end, b]])
    for value in contains:
        holds = {b: model.new_bool_var("") for b in border}
        model.add_exactly_one(holds.values())
        for b in border:
            model.add(entry[b] == value).only_enforce_if(holds[b])
    for value, b in product(avoid, border):
        model.add(entry[b] != value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8  # The smallest number at which it runs its whole portfolio.
    solver.parameters.random_seed = seed
    return {cp_model.OPTIMAL: "found", cp_model.INFEASIBLE: "none"}.get(solver.solve(model), "unknown")


def main() -> None:
    def integers(text: str) -> list[int]:
        return [int(word) for word in text.split(",")]

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("order", type=int)
    parser.add_argument("--given", type=Path, help="rows as JSON, with null for an open cell")
    parser.add_argument("--magic", action="store_true")
    parser.add_argument("--contains", type=integers, default=[])
    parser.add_argument("--avoid", type=integers, default=[])
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    all_open: Given = [[None] * args.order for _ in range(args.order)]
    given = json.loads(args.given.read_text()) if args.given else all_open
    start = time.perf_counter()
    status = solve(given, args.magic, args.contains, args.avoid, args.seed)
    print(json.dumps({"status": status, "seconds": round(time.perf_counter() - start, 3)}))


if __name__ == "__main__":
    main()
