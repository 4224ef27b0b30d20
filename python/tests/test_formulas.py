"""The round trip through python-sat."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import pytest
import sdsq
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver


@pytest.mark.parametrize("name", ["cadical195", "glucose4", "minisat22"])
def test_a_model_becomes_a_checked_square(name):
    formula = sdsq.encode(4, magic=True, bound=4, contains=[4])
    with Solver(name=name, bootstrap_with=formula) as solver:
        assert solver.solve()
        model = solver.get_model()
    assert sdsq.check(sdsq.decode(formula, model).square, magic=True, bound=4, contains=4).valid
    assert CNF(from_string=formula.text).clauses == formula.clauses
    with pytest.raises(ValueError, match="model"):
        sdsq.decode(formula, [-literal for literal in model])


def test_unsatisfiable_is_none_only_with_a_proof():
    formula = sdsq.encode(3, magic=True, bound=4)
    with Solver(name="glucose4", bootstrap_with=formula.clauses, with_proof=True) as solver:
        assert not solver.solve()
        model, proof = solver.get_model(), solver.get_proof()
    unproved = sdsq.decode(formula, model)
    assert (unproved.status, unproved.solver_says) == ("unknown", "unsat")
    assert sdsq.decode(formula, model, proof, output="proof").status == "none"
    assert sdsq.verify("proof").verified
    with pytest.raises(RuntimeError, match="proof"):
        sdsq.decode(formula, model, ["0"])


def test_cubes_are_assumptions():
    formula = sdsq.encode(3, bound=5, format="icnf")
    with Solver(bootstrap_with=formula.clauses) as solver:
        models = [solver.get_model() for cube in formula.cubes if solver.solve(assumptions=cube)]
    assert len({sdsq.normalize(sdsq.decode(formula, model).square) for model in models}) == 2


def test_other_languages_and_encodings():
    formula = sdsq.encode(1, format="smtlib", encoding="smt-1")
    assert sdsq.decode(formula, "sat\n((cell_1_1 1))").square.rows == [[1]]
    with pytest.raises(TypeError, match="no clauses"):
        iter(formula)
    assert "reference-1" in sdsq.encode(3, bound=2, encoding="reference").text


@pytest.mark.parametrize(("sense", "best"), [("minimize", min), ("maximize", max)])
def test_rc2_reaches_the_optimum(sense: str, best: Callable[[Iterable[int]], int]) -> None:
    formula = sdsq.encode(3, bound=5, format="wcnf", output="f.wcnf", **{sense: "3 * corner - frequency(0)"})
    wcnf = WCNF(from_file="f.wcnf")
    assert wcnf.hard == formula.clauses
    with RC2(wcnf) as solver:
        answer = sdsq.decode(Path("f.wcnf"), solver.compute())
        offset, sign = re.findall(r"c objective = (\S+) ([+-]) cost", formula.text)[0]
        reported = int(offset) + int(f"{sign}{solver.cost}")

    def evaluate(rows: list[list[int]]) -> int:
        return 3 * rows[2][2] - sum(row.count(0) for row in rows)

    assert reported == answer.objective.value == best(evaluate(listed.rows) for listed in sdsq.list(3, bound=5))


@pytest.mark.parametrize(("break_symmetry", "expected"), [(False, 16), (True, 2)])
def test_the_variable_map_enumerates_the_squares(break_symmetry: bool, expected: int) -> None:
    formula = sdsq.encode(3, bound=5, break_symmetry=break_symmetry)
    count = 0
    with Solver(bootstrap_with=formula) as solver:
        while solver.solve():
            solver.add_clause([-literal for literal in set(formula.variable_map.values()) & set(solver.get_model())])
            count += 1
    assert count == expected
