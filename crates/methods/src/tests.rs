//! Each method alone, so that the race cannot hide one that no longer works.

use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::engines::Engine;
use super::method_result::MethodResult;
use super::{ALL, Method, SolveContext};
use sdsq_runtime::work::{Control, Random, WorkerGroup};
use sdsq_square::Square;
use sdsq_square::cell_position::Place;
use sdsq_square::question::Question;
use sdsq_testing::{give_cells_except, parse_question};

/// A broken method fails the test rather than hanging it. A working one needs a small part of this.
const TIMEOUT: Duration = Duration::from_secs(120);

fn get_method(name: &str) -> &'static Method {
    ALL.iter().find(|method| method.name == name).expect(name)
}

/// The method must request resources for the question, and answer it.
fn run_method(method: &Method, question: &Question) -> MethodResult {
    let context = SolveContext::new(question, Engine::Auto, 2);
    assert!(
        (method.request_resources)(&context).unwrap().is_some(),
        "{} requests no resources for a {question}",
        method.name
    );
    let control = Control {
        deadline: Some(Instant::now() + TIMEOUT),
        ..Control::new(1, 1)
    };
    match control.run_job(|worker| (method.run)(&context, &WorkerGroup::new(1), worker)) {
        Ok(Some(result)) => result,
        Ok(None) => panic!("{} gives up on a {question}", method.name),
        Err(cause) => panic!("{} fails on a {question}: {cause}", method.name),
    }
}

fn find_square(name: &str, question: &Question) -> Square {
    let MethodResult::Square(square) = run_method(get_method(name), question) else {
        panic!("{name} finds no {question}");
    };
    assert_eq!(question.objections(&square), [""; 0], "{name}: {question}");
    square
}

fn open_cells_of_square(words: &str, open: usize) -> Question {
    let cells = find_square(PLANNER, &parse_question(words))
        .to_integers()
        .unwrap();
    give_cells_except(
        &parse_question(words),
        &cells,
        open,
        &mut Random::seed_from_u64(1),
    )
}

fn with_values(words: &str, set: &str) -> Question {
    parse_question(words).values(&set.parse().unwrap()).unwrap()
}

fn build_question_containing(words: &str, values: &[i64]) -> Question {
    parse_question(words).contains(values).unwrap()
}

const PLANNER: &str = "plan, then fill";
const GUIDED_BEAM: &str = "belief propagation, then a beam";

#[test]
fn every_method_finds_a_square_and_the_exact_ones_a_none() {
    for method in ALL {
        let (solvable, impossible) = match method.name {
            "a small square, grown" => (parse_question("104 minimal perfect"), None),
            "bundles" => (parse_question("13 variables 18"), None),
            "inner cells of a cube" => (parse_question("6 cube"), None),
            "all cores, then rings" => (
                parse_question("5 concentric"),
                Some(parse_question("4 concentric")),
            ),
            "ring, then core" => (parse_question("14 minimal perfect concentric"), None),
            "plans by backtracking" => (parse_question("5 perfect"), None),
            PLANNER => (parse_question("9 minimal magic"), None),
            "completing cell by cell" => (
                open_cells_of_square("7 minimal", 14),
                Some(
                    parse_question("3 magic bound 4")
                        .cell(Place::Corner, 2)
                        .unwrap(),
                ),
            ),
            GUIDED_BEAM => (open_cells_of_square("16", 48), None),
            "simulated annealing" => (
                parse_question("7 magic")
                    .condition("ascending(diagonal)")
                    .unwrap(),
                None,
            ),
            "branch and cut" => (
                parse_question("3").condition("r1c1 < r1c2").unwrap(),
                Some(parse_question("8").condition("distinct(cells)").unwrap()),
            ),
            "all patterns" => (
                parse_question("4 variables 2"),
                Some(parse_question("3 magic")),
            ),
            "rows, then columns" => (
                parse_question("5 variables 4"),
                Some(parse_question("5 variables 5")),
            ),
            "random rows, then columns" => (parse_question("6 variables 5"), None),
            "plans by SAT" => (
                parse_question("6 minimal"),
                Some(parse_question("4 perfect bound 4")),
            ),
            "one formula by SAT" => (
                parse_question("4 diagonal"),
                Some(
                    parse_question("3 magic bound 3")
                        .cell(Place::Corner, 2)
                        .unwrap(),
                ),
            ),
            "patterns by SAT" => (
                parse_question("4 magic"),
                Some(parse_question("3 variables 1")),
            ),
            // Z3 is not always there. The tests of the SMT encodings run these.
            "one formula by Z3" | "plans by Z3" => continue,
            "hill climbing" => (parse_question("4 bound 5"), None),
            other => panic!("{other} has no test of its own"),
        };
        find_square(method.name, &solvable);
        assert_eq!(method.is_complete, impossible.is_some(), "{}", method.name);
        if let Some(impossible) = impossible {
            assert!(
                matches!(run_method(method, &impossible), MethodResult::None(_)),
                "{}",
                method.name
            );
        }
    }
}

#[test]
fn the_guided_beam_completes_nearly_full_squares() {
    for (words, open_count) in [("16", 1), ("16 magic", 52), ("16 minimal", 48)] {
        find_square(GUIDED_BEAM, &open_cells_of_square(words, open_count));
    }
}

#[test]
fn random_rows_keep_large_given_and_required_values() {
    let birthday = parse_question("6")
        .row(1, [22, 12, 18, 87].map(Some))
        .unwrap();
    let on_the_border = parse_question("6").row(6, [15, 3].map(Some)).unwrap();
    for question in [birthday, on_the_border.contains(&[-9]).unwrap()] {
        find_square("random rows, then columns", &question);
    }
}

#[test]
fn order_six_has_no_seven_variables() {
    let result = run_method(
        get_method("rows, then columns"),
        &parse_question("6 variables 7"),
    );
    assert!(matches!(result, MethodResult::None(_)));
}

#[test]
fn the_planner_takes_every_scheme_and_kind() {
    for words in [
        "5",
        "6 magic",
        "8 perfect",
        "9 minimal bidirectional",
        "10 magic concentric",
        "60 perfect",
        "5 trivial",
        "7 diagonal",
        "30 diagonal",
        "5 loop length 4",
        "9 magic variables 3",
        "10 concentric variables 1",
        "8 diagonal variables 2",
        "6 loop variables 1",
        "6 trivial variables 1",
    ] {
        find_square(PLANNER, &parse_question(words));
    }
}

#[test]
fn the_planner_takes_every_constraint() {
    let sums_of = |words: &str| {
        let rows = find_square(PLANNER, &parse_question(words))
            .to_rows()
            .unwrap();
        let of_rows = rows.iter().map(|row| Some(row.iter().sum())).collect();
        let of_columns =
            (0..rows.len()).map(|column| Some(rows.iter().map(|row| row[column]).sum()));
        parse_question(words)
            .sums(of_rows, of_columns.collect())
            .unwrap()
    };
    let form = |text: &str| text.parse::<sdsq_square::entry::Entry>().unwrap();
    for question in [
        build_question_containing("8 concentric", &[100]),
        build_question_containing("8 magic concentric", &[1998, 2002]),
        build_question_containing("9 bidirectional", &[34, 36, 37]),
        build_question_containing("9 diagonal", &[1993]),
        build_question_containing("5 loop", &[1943]),
        build_question_containing("5 trivial", &[7, 1943]),
        build_question_containing("10", &[i64::MAX, i64::MIN + 100]),
        build_question_containing("8", &[1, 4, 9, 16, 25, 36, 49, 64]),
        parse_question("9 perfect")
            .cell("r1c2".parse().unwrap(), 1987)
            .unwrap(),
        parse_question("9").row(1, (1..=8).map(Some)).unwrap(),
        parse_question("10 magic")
            .row(1, [12, 4, 19, 58].map(Some))
            .unwrap(),
        parse_question("9 variables 1")
            .row(1, [form("x"), form("2x+1")].map(Some))
            .unwrap(),
        parse_question("12").avoid(&[-2, -1, 0, 1, 2]).unwrap(),
        parse_question("12")
            .frequency(7, 7)
            .unwrap()
            .frequency(9, 9)
            .unwrap(),
        with_values("9 magic", "odd"),
        with_values("9", "prime"),
        with_values("10", "-3.."),
        sums_of("10 magic"),
        open_cells_of_square("16", 128),
    ] {
        find_square(PLANNER, &question);
    }
}

#[test]
fn bundles_give_nearly_twice_the_order_in_variables() {
    for order in (7..=24).chain([100, 101]) {
        let most = 2 * order - 9 + order % 2;
        let square = find_square(
            "bundles",
            &parse_question(&format!("{order} variables {most}")),
        );
        assert_eq!(square.variables(), most);
        let is_short = |entry: &sdsq_square::entry::Entry| entry.to_string().len() < 60;
        assert!(square.palette.iter().all(is_short), "order {order}");
    }
    for (kind, short_at_odd, short_at_even) in [
        ("magic", 10, 10),
        ("bidirectional", 10, 9),
        ("perfect", 12, 15),
    ] {
        for order in (11..=40).chain([100, 101, 500, 501]) {
            let short = if order % 2 == 1 {
                short_at_odd
            } else {
                short_at_even
            };
            let most = 2 * order - short;
            find_square(
                "bundles",
                &parse_question(&format!("{order} {kind} variables {most}")),
            );
        }
    }
    let years: Vec<i64> = (0..20).map(|step| 1900 + 6 * step).collect();
    find_square("bundles", &build_question_containing("30", &years));
    find_square(
        "bundles",
        &build_question_containing("30 variables 25", &years)
            .avoid(&[0, 1])
            .unwrap(),
    );
}

#[test]
fn rings_around_a_seed_give_deeply_concentric_squares() {
    for (words, min_core_order) in [
        ("100 concentric", 10),
        ("101 concentric", 3),
        ("103 concentric variables 1", 3),
        ("102 magic concentric variables 1", 10),
        ("101 magic concentric", 11),
    ] {
        let square = find_square("ring, then core", &parse_question(words));
        let depth = sdsq_square::check::check(&square).concentric_depth;
        assert_eq!(square.order() - 2 * depth, min_core_order, "{words}");
    }
}

#[test]
fn a_ring_around_bundles_gives_many_variables_and_required_values() {
    for order in (19..=30).chain([100, 101]) {
        // Each of two bundles has (order − 13) / 2 free members at an odd order, and (order − 14) / 2 at an even one.
        let variable_count = order - 14 + order % 2;
        let words = format!("{order} concentric variables {variable_count}");
        assert_eq!(
            find_square("bundles", &parse_question(&words)).variables(),
            variable_count
        );
    }
    let years = (0..12).map(|step| 1900 + 6 * step);
    // The last value is the partner of the first.
    let values: Vec<i64> = years.chain([2 - 1900]).collect();
    find_square(
        "bundles",
        &build_question_containing("31 concentric", &values),
    );
    find_square(
        "bundles",
        &build_question_containing("40 concentric variables 5", &values),
    );
    find_square(
        "bundles",
        &build_question_containing("60 concentric", &[1987]),
    );
}

#[test]
fn a_cube_is_built_at_every_order_with_what_is_asked() {
    const CUBES: &str = "inner cells of a cube";
    for order in 4..=14 {
        find_square(CUBES, &parse_question(&format!("{order} cube")));
    }
    find_square(CUBES, &parse_question("7 cube variables 5"));
    find_square(
        CUBES,
        &build_question_containing("6 cube variables 2", &[0, 1987, i64::MAX]),
    );
    find_square(
        CUBES,
        &parse_question("5 cube")
            .avoid(&Vec::from_iter(-20..=20))
            .unwrap(),
    );
}
