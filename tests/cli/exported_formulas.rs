//! Exported formulas under real solvers: every square has a model, edits are noticed, and optima agree with ours.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::SeedableRng;
use sdsq::{Objective, Square};
use sdsq_runtime::work::Random;
use sdsq_testing::expressions::{generate_condition, generate_integer};
use sdsq_testing::{enumerate_by_brute_force, parse_question};
use shell_words::quote;

use crate::certificates::assert_outside_checker_accepts;
use crate::support::{TestDirectory, run_sdsq};

/// Each format with an objective, and a command that solves the file `f` in it.
const OPTIMIZERS: [(&str, &str); 4] = [
    ("opb", "clasp f"),
    // This clasp reads only the WCNF of before 2022. The Python tests give the file as it is to RC2.
    (
        "wcnf",
        r#"awk '/^c/ {next} {sub(/^h/, 999999); line[++n] = $0; for (i = 2; i < NF; i++) if ($i * $i > v * v) v = $i}
        END {print "p wcnf", v < 0 ? -v : v, n, 999999; for (i = 1; i <= n; i++) print line[i]}' f | clasp"#,
    ),
    ("smtlib", "z3 -smt2 f"),
    ("minizinc", "cp f f.mzn; minizinc --solver gecode f.mzn"),
];

fn count_squares(question: &str) -> usize {
    let count = run_sdsq(&format!("count {question} --format json"))
        .assert_exit(0)
        .parse_json();
    count["squares"].as_u64().unwrap() as usize
}

/// The literal of the variable map that begins with these three numbers.
fn find_literal(formula: &str, row_column_value: &str) -> i32 {
    let prefix = format!("c map {row_column_value} ");
    formula
        .lines()
        .find_map(|line| line.strip_prefix(&prefix))
        .unwrap()
        .parse()
        .unwrap()
}

fn append_clauses(formula: &str, clauses: &[String]) -> String {
    let problem_line = formula
        .lines()
        .find(|line| line.starts_with("p cnf"))
        .unwrap();
    let (start, count) = problem_line.rsplit_once(' ').unwrap();
    let count = count.parse::<usize>().unwrap() + clauses.len();
    formula.replace(problem_line, &format!("{start} {count}"))
        + &clauses
            .iter()
            .map(|clause| format!("{clause} 0\n"))
            .join("")
}

#[test]
fn projected_models_are_the_squares_that_count_finds() {
    for question in [
        "3 --bound 5",
        "3 --bound 3 --encoding reference",
        "3 --bound 5 --cell r1c1=2",
        "3 --bound 5 --where 'frequency(corner) > 1'",
        "2 --scheme trivial --bound 3",
    ] {
        let sandbox = TestDirectory::new();
        sandbox
            .run_sdsq(&format!("encode {question} -o f"))
            .assert_exit(0);
        // This CryptoMiniSat knows a projection under its older name.
        let models = sandbox
            .run_shell("sed 's/^c p show/c ind/' f | cryptominisat5 --verb 0 --maxsol 1000")
            .out;
        let expected = count_squares(question.trim_end_matches(" --encoding reference"));
        assert!(expected > 1);
        assert_eq!(
            models.matches("s SATISFIABLE").count(),
            expected,
            "{question}"
        );
    }
}

#[test]
fn the_variable_map_spells_the_decoded_square() {
    let sandbox = TestDirectory::new();
    let run = sandbox.run_shell("sdsq encode 4 --bound 4 --cell r2c2=1 -o f; cadical -q f > a; sdsq decode f a --format json");
    let (formula, answer) = (sandbox.read_file("f"), sandbox.read_file("a"));
    let model: BTreeSet<&str> = answer.split_whitespace().collect();
    let map = formula
        .lines()
        .filter_map(|line| line.strip_prefix("c map ")?.split(' ').collect_tuple());
    let values = map
        .filter(|(_, _, _, literal)| model.contains(literal))
        .map(|(_, _, value, _)| value.parse().unwrap());
    let square: Vec<Vec<i64>> =
        serde_json::from_value(run.assert_exit(0).parse_json()["square"].take()).unwrap();
    assert_eq!(values.collect::<Vec<i64>>(), square.concat());
}

#[test]
fn only_a_request_breaks_symmetry() {
    let extend = "sed 's/(check-sat)/(assert (< cell_1_3 cell_3_1))(check-sat)/' f > g; z3 -smt2 g | sdsq decode g -";
    for encoding in ["smt-1", "smt-2"] {
        let sandbox = TestDirectory::new();
        let encode = format!("sdsq encode 3 --bound 4 --format smtlib --encoding {encoding} -o f");
        sandbox
            .run_shell(&format!("{encode}; {extend}"))
            .assert_exit(0)
            .assert_says("satisfies every addition");
        sandbox
            .run_shell(&format!("{encode} --break-symmetry; {extend}"))
            .assert_exit(3)
            .assert_says("says nothing about the original");
        assert!(sandbox.read_file("f").contains("; symmetry:"));
    }
}

#[test]
fn a_proof_without_symmetry_breaks_becomes_a_certificate() {
    for question in [
        "3 --bound 2",
        "3 --bound 3 --where 'frequency(corner) == 5'",
        "3 --bound 2 --format icnf",
        "3 --generic",
    ] {
        let sandbox = TestDirectory::new();
        sandbox
            .run_shell(&format!(
                "sdsq encode {question} -o f; cadical f p > a; sdsq decode f a --proof p -o c"
            ))
            .assert_exit(1);
        sandbox.run_sdsq("verify c").assert_exit(0);
        assert_outside_checker_accepts(&sandbox.get_path("c"));
    }
    // The order of the clauses is no edit.
    let reorder = "(grep '^[cp]' f; grep -v '^[cp]' f | tac) > g";
    TestDirectory::new()
        .run_shell(&format!(
            "sdsq encode 3 --bound 2 -o f; {reorder}; cadical g p | sdsq decode g - --proof p"
        ))
        .assert_exit(1);
}

#[test]
fn an_edited_formula_never_certifies_a_none() {
    let sandbox = TestDirectory::new();
    let formula = sandbox.run_sdsq("encode 3 --bound 4").assert_exit(0).out;
    sandbox.write_file(
        "g",
        append_clauses(&formula, &[find_literal(&formula, "3 3 -4").to_string()]),
    );
    let run = sandbox
        .run_shell("cadical g p > a; sdsq decode g a --proof p -o c --format json")
        .assert_exit(3);
    let record = run
        .assert_says("statements added: 1")
        .assert_says("refutes the edited formula")
        .parse_json();
    assert_eq!(
        (&record["status"], &record["solver_says"]),
        (&"unknown".into(), &"unsat".into())
    );
    assert!(!sandbox.get_path("c").exists());
}

#[test]
fn a_model_is_checked_against_added_statements() {
    let sandbox = TestDirectory::new();
    let formula = sandbox.run_sdsq("encode 3 --bound 4").assert_exit(0).out;
    sandbox.write_file("f", &formula);
    let first = sandbox
        .run_shell("cadical f > a; sdsq decode f a --format json")
        .assert_exit(0)
        .parse_json();
    let corner = &first["square"][0][0];
    sandbox.write_file(
        "g",
        append_clauses(
            &formula,
            &[(-find_literal(&formula, &format!("1 1 {corner}"))).to_string()],
        ),
    );
    sandbox
        .run_sdsq("decode g a")
        .assert_exit(2)
        .assert_says("violates the statement that was added on line");
    let second = sandbox
        .run_shell("cadical g | sdsq decode g - --format json")
        .assert_exit(0)
        .assert_says("was edited")
        .parse_json();
    assert_ne!(&second["square"][0][0], corner);

    sandbox.run_shell("sdsq encode 3 --format smtlib -o s; z3 -smt2 s > a; echo '(assert (> cell_1_1 99))' >> s; sdsq decode s a").assert_exit(2).assert_says("violates");
    sandbox.run_shell("sdsq encode 3 --bound 4 --format opb -o o; clasp o > a; echo '+1 x1 >= 2 ;' >> o; sdsq decode o a").assert_exit(2).assert_says("violates");
    let extend = "echo 'constraint grid[1, 1] = 0;' >> m.mzn; minizinc m.mzn | sdsq decode m.mzn -";
    sandbox
        .run_shell(&format!(
            "sdsq encode 3 --bound 4 --format minizinc -o m.mzn; {extend}"
        ))
        .assert_exit(0)
        .assert_says("could not be checked");
}

#[test]
fn a_refused_formula_leaves_the_output_file_alone() {
    let sandbox = TestDirectory::new();
    sandbox.write_file("kept", "x".repeat(100_000));
    for name in ["kept", "new"] {
        sandbox
            .run_sdsq(&format!("encode 5 -o {name}"))
            .assert_exit(2);
    }
    assert!(sandbox.read_file("kept").len() == 100_000 && !sandbox.get_path("new").exists());
    sandbox
        .run_sdsq("encode 2 --bound 2 -o kept")
        .assert_exit(0);
    assert_eq!(
        sandbox.read_file("kept"),
        sandbox.run_sdsq("encode 2 --bound 2 -o -").out
    );
    sandbox
        .run_sdsq("encode 2 --bound 2 -o missing/f")
        .assert_exit(2)
        .assert_says("missing/f");
    sandbox
        .run_sdsq("encode 3 --bound 3 --maximize corner")
        .assert_exit(2)
        .assert_says("has no objective");
}

#[test]
fn minizinc_enumerates_the_squares_of_every_scheme_and_kind() {
    for question in [
        "3 --bound 5",
        "1 --perfect --bound 1",
        "3 --concentric --bound 3",
        "2 --scheme trivial --bound 3",
        "3 --scheme diagonal --bound 4",
        "3 --bound 5 --avoid 4,5 --contains 3 --frequency 0=2 --values -9..2,odd --row 1=x,.,x-2",
        "4 --magic --bound 4 --cell corner=4",
    ] {
        let run = TestDirectory::new()
            .run_shell(&format!(
                "sdsq encode {question} --format minizinc -o f.mzn && minizinc -a f.mzn"
            ))
            .assert_exit(0);
        assert_eq!(
            run.out.matches("----------").count(),
            count_squares(question),
            "{question}"
        );
    }
    // These are too large to enumerate, so the cells of a square are given, and then those of a square of another kind.
    for (question, other) in [
        ("4 --bidirectional --bound 5", "4 --bound 4"),
        ("5 --perfect --bound 6", "5 --minimal"),
        ("5 --concentric --bound 9", "5 --minimal --threads 1"),
        ("5 --minimal", "5 --contains 9"),
        ("3 --scheme cube --bound 14", ""),
        ("4 --scheme loop --bound 6", ""),
    ] {
        let sandbox = TestDirectory::new();
        let solve = format!(
            "--format json | sed 's/.*\\(\"\\(square\\|layers\\|loop\\)\":\\[\\)/{{\\1/' > s; sdsq encode {question} --given s --format minizinc -o f.mzn; minizinc f.mzn | sdsq decode f.mzn -"
        );
        sandbox
            .run_shell(&format!("sdsq find {question} {solve}"))
            .assert_exit(0);
        if !other.is_empty() {
            sandbox
                .run_shell(&format!("sdsq find {other} {solve}"))
                .assert_exit(3)
                .assert_says("says unsatisfiable");
        }
    }
}

#[test]
fn every_optimizer_reaches_the_optimum_of_brute_force() {
    let mut random = Random::seed_from_u64(30);
    let question = parse_question("3 bound 4");
    let grids = enumerate_by_brute_force(&question);
    let mut feasible_count = 0;
    for round in 0..8 {
        let condition = generate_condition(3, 1 + round % 2, &mut random);
        let expression = generate_integer(3, 1 + round % 3, &mut random);
        let objective = Objective::minimize(&expression).unwrap();
        let constrained = question.clone().condition(&condition).unwrap();
        let squares = grids
            .iter()
            .filter(|cells| constrained.meets_conditions(cells).unwrap());
        let values = squares.filter_map(|cells| {
            objective
                .evaluate(&Square::from_integers(question.shape, cells))
                .unwrap()
        });
        let (sense, expected) = if round < 4 {
            ("minimize", values.min())
        } else {
            ("maximize", values.max())
        };
        feasible_count += usize::from(expected.is_some());
        for (format, solver) in OPTIMIZERS {
            let sandbox = TestDirectory::new();
            let flags = format!(
                "--where={} --{sense}={} --format {format}",
                quote(&condition),
                quote(&expression)
            );
            sandbox
                .run_sdsq(&format!("encode 3 --bound 4 {flags} --break-symmetry -o f"))
                .assert_exit(0);
            let run = sandbox.run_shell(&format!("{solver} | sdsq decode f - --format json"));
            let record = run
                .assert_exit(if expected.is_some() { 0 } else { 3 })
                .parse_json();
            assert_eq!(record["objective"]["value"].as_i64(), expected, "{flags}");
            assert_eq!(
                record["solver_says"] == "unsat",
                expected.is_none(),
                "{flags}"
            );
        }
    }
    assert!(feasible_count >= 3);
}

#[test]
fn the_solver_reports_the_objective_in_our_units() {
    let sandbox = TestDirectory::new();
    for (sense, expected) in [("minimize", "o 8"), ("maximize", "o -12")] {
        let run = sandbox.run_shell(&format!(
            "sdsq encode 3 --bound 3 --{sense} 'r1c1 + 10' --format opb | clasp"
        ));
        assert_eq!(
            run.out.lines().rfind(|line| line.starts_with("o ")),
            Some(expected)
        );
    }
}

#[test]
fn smt_solvers_honour_conditions() {
    let condition = "--where 'max(row(1)) % 3 == 2 and frequency(r1c1 - 2) in prime or 2 * abs(r2c1) < min(corners)'";
    for solver in [
        "--engine z3",
        "--solver z3",
        "--solver 'cvc5 --strict-parsing'",
    ] {
        TestDirectory::new()
            .run_shell(&format!(
                "sdsq find 3 {condition} {solver} | sdsq check - {condition}"
            ))
            .assert_exit(0);
    }
    run_sdsq("find 3 --where 'r1c1 + r2c2 > 50' --engine z3").assert_exit(1);
    run_sdsq("encode 3 --where 'r1c1 < r2c2' --format smtlib --encoding smt-2")
        .assert_exit(2)
        .assert_says("smt-3");
    run_sdsq("encode 3 --where 'r1c1 in prime' --format smtlib")
        .assert_exit(2)
        .assert_says("--bound");
}
