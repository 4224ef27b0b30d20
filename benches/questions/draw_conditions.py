#!/usr/bin/env python3
"""Draws fresh questions with conditions, and prints them in the format of conditions.jsonl.

It has the sorts of that file but "impossible", and five more: logic, remainders, extremes, sets and wide. The
conditions of a planted question are true of a square that SDSQ finds on one thread, so the same seed and SDSQ give the
same questions. The sorts large, symmetric and tidy are not planted, and a few of their questions may have no square.
"""
import argparse
import json
import subprocess
from collections.abc import Callable
from random import Random

import where

ORDERS = [6, 7, 8, 10, 12, 16]
WIDE_ORDERS = [30, 50, 100]
# An item that stands twice in a list is drawn twice as often.
KINDS = ["", "", "", "--magic", "--magic", "--minimal", "--minimal --magic", "--bidirectional", "--concentric"]
YEARS = range(1900, 2031)
RELATIONS = [
    "{a} == {b}", "{a} == {b} + 1", "{a} == -{b}", "{a} == 2 * {b}", "{a} + {b} == {c}", "abs({a} - {b}) == {c}",
    "frequency({a}) == {b}",
]  # fmt: skip
COUNTS = [
    "sum(abs(x) <= 2 for x in {line})", "sum(x % 3 == 0 for x in {line})", "sum(x < 0 for x in {line})",
    "sum(x in prime for x in {line})", "sum(abs(x) for x in {line})", "frequency({a})",
]  # fmt: skip
LOGIC = [
    "({a} > 0) != ({b} > 0)", "{a} == {b} or {a} == -{c}", "not ({a} < {b} < {c} or {a} in even)",
    "({a} > 0) + ({b} > 0) + ({c} > 0) == 1", "any(x == {a} + {b} for x in {line})", "{a} not in {line} and {a} < {b}",
]  # fmt: skip
REMAINDERS = ["{a} % 5", "({a} + {b}) % 4", "({a} - 2 * {b}) % 7", "sum({line}) % 3", "sum(x % 4 for x in {line})"]
EXTREMES = [
    "max({line})", "min({line})", "max({line}) - min({line})", "max({a}, {b}, {c})", "min(abs(x) for x in {line})",
]  # fmt: skip
SETS = [
    "{a} in prime", "{a} not in prime", "{a} in -3..3", "{a} in [{b}, {c}]", "{a} in {line}",
    "distinct([{a}, {b}, {c}])",
]  # fmt: skip
LARGE = [
    ["any(x == {year} for x in border) and any(x == {year} + 1 for x in diagonal)"],
    ["max(cells) == {year}"], ["sum(diagonal) == {year}"], ["sum(corners) == {year}"], ["r2c3 - r4c1 == {year}"],
    ["100 * cell(n, 2) + cell(n, 3) == {year}", "cell(n, 3) in 0..99"], ["all(abs(x) >= {size} for x in diagonal)"],
    ["r1c1 + r1c2 == r1c3 and r1c2 + r1c3 == r1c4", "r1c1 >= {size}", "r1c2 > r1c1"],
    ["r1c1 + r1c2 + r2c1 + r2c2 == {year}", "r1c1 > 100 and r2c2 > 100"], ["r2c2 > {year} and r2c2 in prime"],
]  # fmt: skip
IMAGES = ["cell(j, i)", "cell(i, n-j)", "cell(n-i, j)", "cell(n-i, n-j)", "cell(n-j, n-i)"]
TIDY = [
    "all(frequency(x) >= 2 for x in border)", "ascending(diagonal)", "all(x == r1c1 for x in diagonal)",
    "distinct(diagonal) and distinct(antidiagonal)", "ascending(row(1)) and ascending(column(1))",
    "all(distinct(row(i)) for i in 1..n)", "distinct(sum(row(i)) for i in 1..n)",
    "all(cell(i, j) != cell(i, j+1) and cell(j, i) != cell(j+1, i) for i in 1..n for j in 1..n-1)",
    "all(sum(cell(i, (i+k) % n + 1) for i in 1..n) == frequency(cell(n, k % n + 1)) for k in 1..n)",
]  # fmt: skip


class PlantedSquare:
    """Draws conditions that are true of one square."""

    def __init__(self, square: list[list[int]], random: Random) -> None:
        self.order = len(square)
        self.random = random
        self.namespace = where.build_namespace(square)
        self.cells = [f"r{i}c{j}" for i in range(1, self.order + 1) for j in range(1, self.order + 1)]

    def evaluate(self, expression: str) -> int:
        return eval(where.translate_to_python(expression), self.namespace)

    def draw_expression(self, templates: list[str]) -> str:
        a, b, c = self.random.sample(self.cells, 3)
        index = self.random.randint(1, self.order)
        line = self.random.choice([f"row({index})", f"column({index})"] * 4 + ["diagonal", "border"])
        return self.random.choice(templates).format(a=a, b=b, c=c, line=line)

    def draw_true(self, templates: list[str], count: int) -> list[str]:
        conditions: list[str] = []
        while len(conditions) < count:
            condition = self.draw_expression(templates)
            if self.evaluate(condition):
                conditions.append(condition)
        return conditions

    def state_values(self, expressions: list[str]) -> list[str]:
        return [f"{expression} == {self.evaluate(expression)}" for expression in expressions]

    def draw_values(self, templates: list[str], count: int) -> list[str]:
        return self.state_values([self.draw_expression(templates) for _ in range(count)])

    def draw_cages(self, count: int) -> list[str]:
        starts = range(1, self.order, 2)
        cages = [f"r{i}c{j} + r{i}c{j + 1} + r{i + 1}c{j} + r{i + 1}c{j + 1}" for i in starts for j in starts]
        cages += [f"sum({name})" for name in ("corners", "border", "inner", "diagonal", "antidiagonal")]
        return self.state_values(self.random.sample(cages, min(count, len(cages))))

    def draw_inequalities(self, count: int) -> list[str]:
        pairs = [(f"r{i}c{j}", f"r{i}c{j + 1}") for i in range(1, self.order + 1) for j in range(1, self.order)]
        pairs += [(f"r{i}c{j}", f"r{i + 1}c{j}") for i in range(1, self.order) for j in range(1, self.order + 1)]
        pairs = self.random.sample(pairs, count)
        candidates = [f"{a} {relation} {b}" for a, b in pairs for relation in ("<", "==", ">")]
        return list(filter(self.evaluate, candidates))

    def draw_picture(self) -> list[str]:
        cells = self.random.sample(self.cells, round(len(self.cells) * self.random.choice([0.3, 0.6, 1])))
        tests = self.random.choice([("> 0", "<= 0"), ("in odd", "in even")])
        groups = {test: [cell for cell in cells if self.evaluate(f"{cell} {test}")] for test in tests}
        return [f"all(x {test} for x in [{', '.join(group)}])" for test, group in groups.items() if group]

    def draw_count(self) -> int:
        return self.random.randint(self.order // 2, self.order)


PLANTED_SORTS: dict[str, Callable[[PlantedSquare], list[str]]] = {
    "relations": lambda square: square.draw_true(RELATIONS, square.draw_count()),
    "cages": lambda square: square.draw_cages(round(square.draw_count() * 1.6)),
    "inequalities": lambda square: square.draw_inequalities(square.order**2 // square.random.choice([2, 3, 6])),
    "counts": lambda square: square.draw_values(COUNTS, square.draw_count()),
    "picture": PlantedSquare.draw_picture,
    "mixed": lambda square: square.draw_true(RELATIONS, 2) + square.draw_cages(2) + square.draw_values(COUNTS, 2),
    "logic": lambda square: square.draw_true(LOGIC, 2 * square.draw_count()),
    "remainders": lambda square: square.draw_values(REMAINDERS, square.draw_count()),
    "extremes": lambda square: square.draw_values(EXTREMES, square.draw_count()),
    "sets": lambda square: square.draw_true(SETS, 2 * square.draw_count()),
    "wide": lambda square: square.draw_true(RELATIONS, 5) + square.draw_cages(5),
}
UNPLANTED_SORTS: dict[str, Callable[[Random], list[str]]] = {
    "large": lambda random: [
        text.format(year=year, size=year % 50 + 30) for year in [random.choice(YEARS)] for text in random.choice(LARGE)
    ],
    "symmetric": lambda random: [f"all(cell(i, j) == {random.choice(IMAGES)} for i in 1..n-1 for j in 1..n-1)"],
    "tidy": lambda random: [random.choice(TIDY)],
}


def draw_question(program: str, sort: str, random: Random) -> dict[str, object]:
    question: dict[str, object] = {"sort": sort, "command": "find"}
    if sort in UNPLANTED_SORTS:
        conditions = UNPLANTED_SORTS[sort](random)
        # The sum of a magic diagonal is a frequency, so it is not a year.
        flags = "" if "sum(diagonal)" in conditions[0] else random.choice(["", "--magic"])
        return question | {"order": random.choice([8, 9, 10, 12, 16]), "flags": flags, "where": conditions}
    order, flags = random.choice(WIDE_ORDERS if sort == "wide" else ORDERS), random.choice(KINDS)
    command = [program, "find", str(order), *flags.split(), "--seed", str(random.getrandbits(32))]
    output = subprocess.run([*command, "--threads", "1", "--format", "json"], capture_output=True, check=True).stdout
    conditions = PLANTED_SORTS[sort](PlantedSquare(json.loads(output)["square"], random))
    return question | {"order": order, "flags": flags, "where": conditions, "planted": True}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", metavar="SDSQ", help="the program that finds the planted squares")
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--each", type=int, default=10, help="the number of questions of each sort")
    arguments = parser.parse_args()
    for sort in [*PLANTED_SORTS, *UNPLANTED_SORTS]:
        random = Random(f"{arguments.seed} {sort}")
        for _ in range(arguments.each):
            print(json.dumps(draw_question(arguments.program, sort, random), separators=(",", ":")), flush=True)


if __name__ == "__main__":
    main()
