"""Finding, proving, counting and listing."""

import itertools
import json

import pytest
import sdsq


def test_flags_are_keyword_arguments_and_keys_are_attributes():
    answer = sdsq.find(6, minimal=True, perfect=True, seed=3, threads=1, timeout=60)
    assert (answer.status, answer.certified, answer.kinds, answer.bound) == (
        "found",
        True,
        ["minimal", "perfect"],
        None,
    )
    assert {"minimal", "perfect", "magic"} <= set(sdsq.check(answer.square.rows).kinds)
    assert answer.square == sdsq.find(6, minimal=True, perfect=True, seed=3, threads=1).square


def test_constraints_reach_the_square():
    given = [[None] * 6 for _ in range(6)]
    given[0][0], given[1][1], given[2][3] = 1987, "x", "x+1"
    rows = sdsq.find(6, given=given, contains=[3], avoid=(0,), row_sums=[None, 3, *[None] * 4]).square.rows
    values = set(itertools.chain(*rows))
    assert (rows[0][0], rows[2][3] - rows[1][1], sum(rows[1])) == (1987, 1, 3)
    assert 3 in values and 0 not in values


def test_given_text_keeps_its_margins():
    text = ". . . | 1\n. . . | 1\n. . . | 1\n"
    assert sdsq.prove(3, given=text).status == "none"
    with pytest.raises(ValueError, match="sums already"):
        sdsq.find(3, given=text, column_sums=[2, None, None])


def test_a_proof_is_saved_verified_and_rejected_once_changed(tmp_path):
    assert sdsq.prove(3, magic=True, output=tmp_path / "proof", compact=True).certified
    assert sdsq.verify(tmp_path, unpack="plain").certificates[0].claim.startswith("There is no magic")
    claim = json.loads((tmp_path / "plain/claim.json").read_text())
    (tmp_path / "plain/claim.json").write_text(json.dumps(claim | {"kinds": []}))
    verification = sdsq.verify("proof", "plain")
    assert (verification.verified, [found.verified for found in verification.certificates]) == (False, [True, False])


@pytest.mark.parametrize(
    "result",
    [
        lambda: sdsq.find(2),
        lambda: sdsq.find(3),
        lambda: sdsq.count(3),
        lambda: sdsq.check([[2]]),
        lambda: sdsq.puzzle(2),
        lambda: sdsq.compare([[1]], [[1]]),
    ],
)
def test_a_result_has_no_truth_value(result):
    with pytest.raises(TypeError, match="no truth value"):
        bool(result())


def test_a_timeout_is_unknown():
    answer = sdsq.find(7, variables=9, timeout=0.1)
    assert (answer.status, answer.square, answer.reason) == ("unknown", None, "time ran out")
    count = sdsq.count(6, bound=5, timeout=0.1)
    assert (count.status, count.classes) == ("unknown", None)
    assert sdsq.puzzle(9, timeout=0).status == sdsq.table(7, timeout=0).cells[0].status == "unknown"
    with pytest.raises(TimeoutError):
        sum(1 for _ in sdsq.list(6, bound=5, timeout=0.1))
    with pytest.raises(ValueError, match="unknown"):
        sdsq.merge([count])


def test_counts_shards_and_estimates(tmp_path):
    assert sdsq.count(4).isolated == sdsq.count(4, method="rows-1").isolated == 528
    shards = [sdsq.count(5, bound=4, shard=f"{part}/2") for part in (1, 2)]
    (tmp_path / "second.json").write_text(shards[1].json)
    assert sdsq.merge(shards[0], "second.json").classes == sdsq.count(5, bound=4, results="kept").classes == 481_360
    with pytest.raises(ValueError, match="missing"):
        sdsq.merge(shards[:1])
    estimate = sdsq.count(5, bound=4, estimate=True, samples=50)
    assert estimate.sampled == 50 and estimate.at_least["classes"] < estimate.classes["high"]


def test_a_stopped_count_says_how_many_shards_it_kept(tmp_path):
    sdsq.count(5, bound=5, shard=(2, 100), results=tmp_path)
    assert "keeps 1 of 100 shards" in sdsq.count(5, bound=5, results=tmp_path, timeout=0).reason


def test_a_list_is_lazy():
    squares = sdsq.list(6, bound=5)
    assert len({*itertools.islice(squares, 200)}) == 200
    squares.close()
    assert [*sdsq.list(2)] == []


def test_the_table_is_a_table():
    table = sdsq.table(range(3, 6))
    assert table["minimal magic", 5].differs and len(table.cells) == 24
    assert table._repr_html_().count("<td>") == 24 and "| magic" in table.to_text("markdown")
    assert len(sdsq.table(3, all_kinds=True).cells) == 30


def test_a_puzzle_prints_and_has_its_solution():
    made = sdsq.puzzle(5, minimal=True)
    assert sdsq.find(5, minimal=True, given=made.to_text("csv")).square == made.square
    assert made._repr_svg_().startswith("<svg")


def test_a_puzzle_stands_for_its_clues():
    made = sdsq.puzzle(4)
    assert sdsq.find(4, given=made).square == made.square
    with pytest.raises(ValueError, match="order 4"):
        sdsq.find(5, given=made)


def test_pictures_have_two_styles() -> None:
    made = sdsq.puzzle(4, bound=5)
    assert made.to_text("svg", style="plain") != made.to_text("svg")
    assert sdsq.write(made.square, format="svg", style="plain") != sdsq.write(made.square, format="svg")
    with pytest.raises(ValueError, match="colour, plain"):
        sdsq.write(made.square, style="loud")


def test_a_graded_puzzle_is_solved_by_its_explanation():
    made = sdsq.puzzle(5, minimal=True, difficulty="hard", threads=1)
    explanation = sdsq.explain(5, minimal=True, given=made)
    assert explanation.difficulty == made.difficulty == "hard" and explanation.square == made.square
    filled = [step for step in explanation.steps if step.value is not None]
    assert len(filled) == sum(cell is None for row in made.given for cell in row)
    assert sdsq.explain(4).status == "stuck" and sdsq.explain(4, timeout=0).status == "unknown"
    with pytest.raises(ValueError, match="easy, medium, hard"):
        sdsq.puzzle(4, difficulty="brutal")


def test_a_booklet_is_a_sequence_of_puzzles_with_documents() -> None:
    booklet = sdsq.puzzle(5, count=4, difficulty=["easy", "hard"], threads=1)
    assert (booklet.status, [made.difficulty for made in booklet]) == ("found", ["easy", "easy", "hard", "hard"])
    records = [json.loads(line) for line in booklet.to_text("json").splitlines()]
    assert [record["given"] for record in records] == [made.given for made in booklet]
    assert sdsq.Square(records[3]["square"]) == booklet[3].square == sdsq.explain(5, given=booklet[3]).square
    assert "Puzzle 4: hard" in booklet.to_text("latex") and "Puzzle 4: hard" in booklet.to_text("html")


def test_a_booklet_says_why_it_is_short() -> None:
    booklet = sdsq.puzzle(3, count=3, difficulty="easy", threads=1)
    assert (booklet.status, len(booklet)) == ("unknown", 2) and "equivalent" in str(booklet.reason)
    assert sdsq.puzzle(3, magic=True, count=2).status == "none"


def test_a_puzzle_keeps_its_letters_and_sums():
    letters = [["x" if row == column < 3 else None for column in range(4)] for row in range(4)]
    made = sdsq.puzzle(4, bound=5, given=letters, row_sums=[None, None, None, 2], threads=1)
    assert (made.given[1][1], made.row_sums[3]) == ("x", 2)
    assert sdsq.count(4, bound=5, given=made.given, row_sums=made.row_sums).squares == 1


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: sdsq.find(0), ValueError, "order"),
        (lambda: sdsq.find(10**30), ValueError, "order"),
        (lambda: sdsq.find(5000), ValueError, "above the limit of 4096"),
        (lambda: sdsq.find("5"), TypeError, "integer"),
        (lambda: sdsq.find(5, magick=True), TypeError, "magick"),
        (lambda: sdsq.find(5, magic="no"), TypeError, "True or False"),
        (lambda: sdsq.find(5, minimal=True, generic=True), ValueError, "clashes"),
        (lambda: sdsq.find(5, bound=-1), ValueError, "negative"),
        (lambda: sdsq.find(5, engine="fast"), ValueError, "engine"),
        (lambda: sdsq.find(5, scheme="ball"), ValueError, "scheme"),
        (lambda: sdsq.find(5, timeout=-1), ValueError, "timeout"),
        (lambda: sdsq.find(5, contains=[7.5]), TypeError, "contains"),
        (lambda: sdsq.find(5, given=[[1]]), ValueError, "order 1"),
        (lambda: sdsq.find(2, given=[[1, 2**70], [None, None]]), ValueError, "row 1, column 2"),
        (lambda: sdsq.find(3, given=sdsq.find(3, scheme="diagonal").square), ValueError, "diagonal scheme"),
        (lambda: sdsq.count(3, row_sums={0: 2, 1: 1, 2: 3}), TypeError, "dict"),
        (lambda: sdsq.count(3, contains=b"1"), TypeError, "bytes"),
        (lambda: sdsq.count(7), ValueError, "patterns"),
        (lambda: sdsq.count(4, engine="z3"), TypeError, "engine"),
        (lambda: sdsq.count(4, shard=(3, 2)), ValueError, "shard"),
        (lambda: sdsq.list(4, limit=1, output="directory"), ValueError, "clashes with `limit`"),
        (lambda: sdsq.table([1, 3]), ValueError, "consecutive"),
        (lambda: sdsq.encode(5), ValueError, "bound"),
        (lambda: sdsq.verify("nowhere"), ValueError, "nowhere"),
    ],
)
def test_bad_questions_are_refused_in_words(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_an_objective_is_optimal_or_comes_with_a_family() -> None:
    answer = sdsq.prove(3, bound=3, maximize="frequency(0)")
    assert answer.objective is not None
    assert (answer.objective.value, answer.objective.status, answer.certified) == (2, "optimal", True)
    objective = sdsq.find(4, minimize="r1c1").objective
    assert objective is not None and objective.family is not None
    assert (objective.status, objective.family.variables) == ("unbounded", 1)
    with pytest.raises(ValueError, match="one objective"):
        sdsq.find(4, minimize="r1c1", maximize="r1c2")
