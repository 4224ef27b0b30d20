#!/usr/bin/env python3
"""CP-SAT on one line of questions.jsonl, which it reads from standard input. Prints JSON as peers.py does.

Every cell holds one of a list of labels, and each label has a value and a frequency. There are two ways to choose them:

- values: a label for each integer within a bound, as in peers.py. Sums are linear in the Booleans, which suits CP-SAT,
  but the model grows with the bound.
- slots: a label for each border cell, whose value is an unknown, as in given_cpsat.py. Large values cost nothing.

CP-SAT needs a bound, and most questions have none. It starts with a small one, where squares are found soonest, and
widens it whenever there is no square within it. After the last widening the answer is none, although that is no proof
for all integers.
"""
import argparse
import json
import shlex
import sys
import time
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import Any

from ortools.sat.python import cp_model

# A layer of a cube or a member of a loop, a row and a column.
Cell = tuple[int, int, int]
Line = list[Cell]
WIDENINGS = [1, 2, 4]


def read_question(line: str) -> argparse.Namespace:
    """The keys of the line, together with its flags."""

    def integers(text: str) -> list[int]:
        return [int(word) for word in text.split(",")]

    parser = argparse.ArgumentParser(prog="flags")
    for kind in ["minimal", "magic", "bidirectional", "perfect", "concentric"]:
        parser.add_argument(f"--{kind}", action="store_true")
    parser.add_argument("--variables", type=int, default=0)
    parser.add_argument("--generic", dest="variables", action="store_const", const=1)
    parser.add_argument("--scheme", choices=["border", "trivial", "diagonal", "cube", "loop"], default="border")
    parser.add_argument("--length", type=int, default=2)
    parser.add_argument("--contains", type=integers, default=[])
    parser.add_argument("--avoid", type=integers, default=[])
    keys = {"given": [], "row_sums": [], "column_sums": [], **json.loads(line)}
    return parser.parse_args(shlex.split(keys["flags"]), argparse.Namespace(**keys))


@dataclass
class Region:
    """Cells among which frequencies are counted."""

    cells: list[Cell]
    # The cells that show each of the region's values once. The trivial scheme has none.
    listing: list[Cell]
    # Each line sums to the frequency, in this region, of at least one of the cells that stand with it.
    rules: list[tuple[Line, list[Cell]]] = field(default_factory=list)


def square_of(layer: int, span: range) -> list[Cell]:
    return [(layer, i, j) for i in span for j in span]


def rows_and_columns(layer: int, span: range) -> list[Line]:
    rows = [[(layer, i, j) for j in span] for i in span]
    columns = [[(layer, i, j) for i in span] for j in span]
    return rows + columns


def described_by(cells: list[Cell], lines: list[Line], ends: list[Cell] | None = None) -> Region:
    """The region in which each line describes its end, and the ends list the values."""
    ends = ends or [line[-1] for line in lines]
    return Region(cells, sorted(set(ends)), [(line, [end]) for line, end in zip(lines, ends)])


def regions_of(question: argparse.Namespace) -> list[Region]:
    n = question.order
    span = range(n)
    if question.scheme == "cube":
        lines = [line for layer in span for line in rows_and_columns(layer, span)]
        lines += [[(layer, i, j) for layer in span] for i, j in product(span, span)]
        return [described_by([cell for layer in span for cell in square_of(layer, span)], lines)]
    if question.scheme == "loop":
        return [
            described_by(square_of((member + 1) % question.length, span), rows_and_columns(member, span))
            for member in range(question.length)
        ]
    lines = rows_and_columns(0, span)
    if question.scheme == "diagonal":
        ends = [(0, i, i) for i in span] + [(0, n - 1 - j, j) for j in span]
        return [described_by(square_of(0, span), lines, ends)]

    whole = described_by(square_of(0, span), lines)
    diagonals = [[(0, i, i) for i in span], [(0, i, n - 1 - i) for i in span]]
    if question.scheme == "trivial":
        whole.listing = []
    if question.bidirectional or question.perfect:
        whole.rules += [(line, [line[0]]) for line in lines]
    if question.perfect:
        whole.rules += [(line, [line[end]]) for line in diagonals for end in (0, -1)]
    elif question.magic:
        whole.rules += [(line, [line[0], line[-1]]) for line in diagonals]
    if question.concentric:
        core = range(1, n - 1)
        return [whole, described_by(square_of(0, core), rows_and_columns(0, core))]
    return [whole]


def given_cells(question: argparse.Namespace) -> dict[Cell, int]:
    rows = enumerate(question.given)
    return {(0, i, j): entry for i, row in rows for j, entry in enumerate(row) if entry is not None}


def named_values(question: argparse.Namespace) -> set[int]:
    return {*given_cells(question).values(), *question.contains}


def has_large_values(question: argparse.Namespace) -> bool:
    return any(abs(value) > 2 * question.order for value in named_values(question))


class Model:
    def __init__(self, question: argparse.Namespace, labels: str, widening: int) -> None:
        self.question = question
        self.model = cp_model.CpModel()
        self.regions = regions_of(question)
        self.cells = sorted({cell for region in self.regions for cell in region.cells})
        # The value of each label, and for each cell a literal for each label that it may hold.
        self.values: list[Any] = []
        self.holds: dict[Cell, dict[int, Any]] = {}
        self.entry: dict[Cell, Any] = {}
        # For each variable of a generic square, its coefficient in each cell.
        self.coefficients: list[dict[Cell, Any]] = []

        self.label_count = len(self.regions[0].listing) or 2 * question.order
        self.reach = widening * (self.label_count + len(question.avoid) + 1) // 2
        if labels == "values":
            self.label_by_value()
        else:
            self.label_by_slot()
        frequencies = [self.add_region(region) for region in self.regions]
        if question.scheme == "loop":
            self.forbid_anagrams(frequencies)
        for line, total in zip(rows_and_columns(0, range(question.order)), question.row_sums + question.column_sums):
            self.model.add(sum(self.entry[cell] for cell in line) == total)
        if question.variables:
            self.add_variables(2 * widening)

    def label_by_value(self) -> None:
        """The integers near zero. A large value needs others that cancel it, so those near its negative are added."""
        question = self.question
        near_zero = range(-self.reach, self.reach + 1)
        candidates = {*near_zero, *named_values(question)}
        large = [value for value in named_values(question) if value not in near_zero]
        for value in [*large, sum(large)]:
            candidates.update(sign * value + offset for sign in (1, -1) for offset in near_zero)
        if question.minimal:
            candidates = set(range(1 - question.order, question.order))
        self.values = sorted(candidates - set(question.avoid))

        given = given_cells(question)
        domain = cp_model.Domain.from_values(self.values)
        for cell in self.cells:
            labels = [label for label, value in enumerate(self.values) if given.get(cell, value) == value]
            self.choose_label(cell, labels)
            self.entry[cell] = self.model.new_int_var_from_domain(domain, "")
            terms = [self.values[label] * holds for label, holds in self.holds[cell].items()]
            self.model.add(self.entry[cell] == sum(terms))
        for value in question.contains:
            self.model.add_bool_or(self.holders(self.regions[0].cells, self.values.index(value)))

    def label_by_slot(self) -> None:
        """The members of a loop all have the same values, so one listing serves for every region."""
        question = self.question
        bound = 2 * self.reach + sum(map(abs, named_values(question)))
        if question.minimal:
            bound = question.order - 1
        allowed = cp_model.Domain.from_values(question.avoid).complement()
        domain = cp_model.Domain(-bound, bound).intersection_with(allowed)
        self.values = [self.model.new_int_var_from_domain(domain, "") for _ in range(self.label_count)]
        self.model.add_all_different(self.values)

        slot_of = {cell: slot for slot, cell in enumerate(self.regions[0].listing)}
        for cell in self.cells:
            self.choose_label(cell, [slot_of[cell]] if cell in slot_of else list(range(self.label_count)))
            self.entry[cell] = self.copy_of_label(cell, self.values, domain)
        for cell, value in given_cells(question).items():
            self.model.add(self.entry[cell] == value)
        for value in question.contains:
            places = self.regions[0].listing or self.regions[0].cells
            for cell, is_here in zip(places, self.one_of(len(places))):
                self.model.add(self.entry[cell] == value).only_enforce_if(is_here)

    def one_of(self, count: int) -> list[Any]:
        choices = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one(choices)
        return choices

    def choose_label(self, cell: Cell, labels: list[int]) -> None:
        self.holds[cell] = dict(zip(labels, self.one_of(len(labels))))

    def holders(self, cells: list[Cell], label: int) -> list[Any]:
        return [self.holds[cell][label] for cell in cells if label in self.holds[cell]]

    def copy_of_label(self, cell: Cell, numbers: list[Any], domain: cp_model.Domain) -> Any:
        """An unknown that equals the number of whichever label the cell holds."""
        copy = self.model.new_int_var_from_domain(domain, "")
        for label, holds in self.holds[cell].items():
            self.model.add(copy == numbers[label]).only_enforce_if(holds)
        return copy

    def add_region(self, region: Region) -> list[Any]:
        """States the rules of a region, and gives its frequency of each label."""
        size = len(region.cells)
        frequencies = [self.model.new_int_var(0, size, "") for _ in self.values]
        self.model.add(sum(frequencies) == size)
        for label, frequency in enumerate(frequencies):
            self.model.add(frequency == sum(self.holders(region.cells, label)))
            if region.listing:
                listed = self.holders(region.listing, label)
                self.model.add_at_most_one(listed)
                self.model.add(frequency <= size * sum(listed))
        for line, ends in region.rules:
            total = self.model.new_int_var(1, size, "")
            self.model.add(total == sum(self.entry[cell] for cell in line))
            for end, is_described in zip(ends, self.one_of(len(ends))):
                for label, holds in self.holds[end].items():
                    self.model.add(total == frequencies[label]).only_enforce_if([is_described, holds])
        return frequencies

    def forbid_anagrams(self, frequencies: list[list[Any]]) -> None:
        for first, second in combinations(frequencies, 2):
            for one, other, differs in zip(first, second, self.one_of(len(first))):
                self.model.add(one != other).only_enforce_if(differs)

    def add_variables(self, largest_coefficient: int) -> None:
        """The entries so far are the constant terms, and every variable must cancel in every line.

        Independence is stated by giving each variable a label in which it is the only one. A change of variables
        brings any generic square into that form, and into one whose constant terms are all different.
        """
        domain = cp_model.Domain(-largest_coefficient, largest_coefficient)
        lines = {tuple(line) for region in self.regions for line, _ in region.rules}
        of_labels = []
        for _ in range(self.question.variables):
            of_labels.append([self.model.new_int_var_from_domain(domain, "") for _ in self.values])
            of_cells = {cell: self.copy_of_label(cell, of_labels[-1], domain) for cell in self.cells}
            self.coefficients.append(of_cells)
            for line in sorted(lines):
                self.model.add(sum(of_cells[cell] for cell in line) == 0)
        for variable in range(self.question.variables):
            for label, is_alone in enumerate(self.one_of(len(self.values))):
                self.model.add_bool_or(self.holders(self.cells, label)).only_enforce_if(is_alone)
                for other, coefficients in enumerate(of_labels):
                    rule = coefficients[label] > 0 if other == variable else coefficients[label] == 0
                    self.model.add(rule).only_enforce_if(is_alone)

    def answer(self, solver: cp_model.CpSolver) -> dict[str, Any]:
        """The solution under the key that sdsq would use for it."""

        def form(cell: Cell) -> int | str:
            constant = solver.value(self.entry[cell])
            terms = [f"{solver.value(of_cells[cell]):+}x{k}" for k, of_cells in enumerate(self.coefficients)]
            return f"{constant}{''.join(terms)}" if terms else constant

        span = range(self.question.order)
        layers = sorted({layer for layer, _, _ in self.cells})
        grids = [[[form((layer, i, j)) for j in span] for i in span] for layer in layers]
        key = {"cube": "layers", "loop": "loop"}.get(self.question.scheme)
        return {key: grids} if key else {"square": grids[0]}


def solve(question: argparse.Namespace, labels: str, seed: int, deadline: float) -> dict[str, Any]:
    for widening in WIDENINGS[:1] if question.minimal else WIDENINGS:
        model = Model(question, labels, widening)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 8  # The smallest number at which it runs its whole portfolio.
        solver.parameters.random_seed = seed
        solver.parameters.max_time_in_seconds = max(0, deadline - time.perf_counter())
        status = solver.solve(model.model)
        if status == cp_model.OPTIMAL:
            return {"status": "found", **model.answer(solver)}
        if status == cp_model.UNKNOWN:
            return {"status": "unknown"}
        if status != cp_model.INFEASIBLE:
            raise SystemExit(f"CP-SAT stopped with {solver.status_name(status)}: {model.model.validate()}")
    return {"status": "none"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("labels", choices=["values", "slots"])
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    question = read_question(sys.stdin.read())
    start = time.perf_counter()
    answer = solve(question, args.labels, args.seed, start + args.timeout)
    print(json.dumps({**answer, "seconds": round(time.perf_counter() - start, 4)}))


if __name__ == "__main__":
    main()
