#!/usr/bin/env python3
"""Counts classes of self-descriptive squares by letting CP-SAT enumerate their standard normal forms.

Prints one line of JSON with "status" and "seconds" (model building and solving, without start-up).
"""

import argparse
import json
import time
from itertools import pairwise, product

from ortools.sat.python import cp_model


class Counter(cp_model.CpSolverSolutionCallback):
    def __init__(self) -> None:
        super().__init__()
        self.solutions = 0

    def on_solution_callback(self) -> None:
        self.solutions += 1


def count_classes(order: int, bound: int, seed: int) -> int:
    model = cp_model.CpModel()
    last, values = order - 1, range(-bound, bound + 1)
    places = list(product(range(order), repeat=2))
    holds = {(place, value): model.new_bool_var("") for place, value in product(places, values)}
    entry = {place: sum(value * holds[place, value] for value in values) for place in places}
    rows = [[(row, column) for column in range(order)] for row in range(order)]
    columns = [[(row, column) for row in range(order)] for column in range(order)]
    for place in places:
        model.add_exactly_one(holds[place, value] for value in values)
    for value in values:
        frequency = sum(holds[place, value] for place in places)
        listed = [holds[place, value] for place in places if last in place]
        model.add_at_most_one(listed)
        model.add(frequency <= len(places) * sum(listed))
        for line in rows + columns:
            model.add(sum(entry[place] for place in line) == frequency).only_enforce_if(holds[line[-1], value])
    for lines in (rows, columns):
        for earlier, later in pairwise(lines[:last]):
            model.add(entry[earlier[-1]] < entry[later[-1]])
    model.add(entry[0, last] > entry[last, 0])

    solver, counter = cp_model.CpSolver(), Counter()
    solver.parameters.random_seed = seed
    solver.parameters.enumerate_all_solutions = True
    status = solver.solve(model, counter)
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise SystemExit(f"CP-SAT stopped with {solver.status_name(status)}")
    return counter.solutions


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("order", type=int)
    parser.add_argument("bound", type=int)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    start = time.perf_counter()
    classes = count_classes(args.order, args.bound, args.seed)
    print(json.dumps({"status": f"{classes} classes", "seconds": round(time.perf_counter() - start, 3)}))


if __name__ == "__main__":
    main()
