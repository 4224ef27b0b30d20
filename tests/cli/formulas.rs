//! A released encoding never changes. If one of these fails, add a new version of the encoding instead.

use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::support::{TestDirectory, get_project_path, pipe_to_sdsq, run_sdsq};

fn read_golden(name: &str) -> String {
    std::fs::read_to_string(get_project_path(&format!("encodings/golden/{name}"))).unwrap()
}

/// The lines of a formula that a solver reads.
fn strip_comments(formula: &str) -> String {
    let lines = formula.split_inclusive('\n');
    lines
        .filter(|line| !line.starts_with([';', '%']) && !line.starts_with("c "))
        .collect()
}

#[test]
fn the_golden_files_keep_their_clauses_and_still_decode() {
    for (name, question) in [
        ("network.cnf", "1 --bound 1"),
        ("reference.cnf", "1 --bound 1 --encoding reference"),
        (
            "network-2.cnf",
            "1 --bound 1 --where 'abs(corner) + frequency(corner) in prime'",
        ),
        (
            "reference-2.cnf",
            "1 --bound 1 --encoding reference --where 'abs(corner) + frequency(corner) in prime'",
        ),
        ("network.icnf", "1 --bound 1 --format icnf"),
        ("smt-1.smt2", "2 --format smtlib --encoding smt-1"),
        ("smt-2.smt2", "2 --format smtlib"),
        ("smt-2.smt2", "2 --format smtlib --encoding smt-2"),
        (
            "smt-3.smt2",
            "2 --format smtlib --where 'max(row(1)) % 3 == frequency(r1c1) or distinct(corners)' --minimize 'abs(r1c1)'",
        ),
        (
            "minizinc-1.mzn",
            "4 --magic --bound 4 --format minizinc --where 'distinct(diagonal)' --maximize 'frequency(0)'",
        ),
        (
            "network.wcnf",
            "1 --bound 1 --format wcnf --minimize corner",
        ),
        ("network.opb", "1 --bound 1 --format opb --maximize corner"),
    ] {
        let formula = run_sdsq(&format!("encode {question} --break-symmetry"))
            .assert_exit(0)
            .out;
        assert_eq!(
            strip_comments(&formula),
            strip_comments(&read_golden(name)),
            "{name}"
        );
        let path = get_project_path(&format!("encodings/golden/{name}"));
        let answer = if name.ends_with(".mzn") {
            "=====UNSATISFIABLE====="
        } else {
            "unsat"
        };
        pipe_to_sdsq(answer, &format!("decode '{}' -", path.display()))
            .assert_exit(3)
            .assert_says("gave no proof");
    }
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!(
            "verify '{}' --unpack plain",
            get_project_path("encodings/golden/patterns").display()
        ))
        .assert_exit(0);
    assert_eq!(
        strip_comments(&sandbox.read_file("plain/formula.cnf")),
        strip_comments(&read_golden("patterns/formula.cnf"))
    );
}

#[test]
fn larger_formulas_keep_their_digests() {
    let digests = read_golden("digests.txt");
    assert!(digests.lines().count() >= 10);
    for (digest, question) in digests.lines().map(|line| line.split_once("  ").unwrap()) {
        let formula = run_sdsq(&format!("encode {question} --break-symmetry"))
            .assert_exit(0)
            .out;
        assert_eq!(
            Sha256::digest(strip_comments(&formula))
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .join(""),
            digest,
            "{question}"
        );
    }
}

#[test]
fn dimacs_is_strictly_well_formed() {
    let sandbox = TestDirectory::new();
    sandbox.write_file(
        "given.txt",
        sandbox.run_sdsq("find 12 --minimal --format csv").out,
    );
    for question in [
        "1 --bound 0",
        "1 --bound 1",
        "2 --bound 2",
        "5 --bound 1",
        "5 --perfect --concentric --bound 5",
        "4 --magic --bound 4 --encoding reference",
        "2 --scheme loop --bound 2",
        "12 --minimal --given given.txt",
    ] {
        let text = sandbox
            .run_sdsq(&format!("encode {question}"))
            .assert_exit(0)
            .out;
        let (comments, lines): (Vec<&str>, Vec<&str>) =
            text.lines().partition(|line| line.starts_with('c'));
        assert!(
            comments
                .iter()
                .all(|line| line.len() < 300 && !line.starts_with("c --")),
            "{question}"
        );
        let (variables, clauses) = lines[0]
            .strip_prefix("p cnf ")
            .unwrap()
            .split(' ')
            .map(|count| count.parse::<usize>().unwrap())
            .collect_tuple()
            .unwrap();
        assert_eq!(clauses, lines.len() - 1, "{question}");
        let mut used = vec![false; variables + 1];
        for line in &lines[1..] {
            let clause = line
                .split(' ')
                .map(|lit| lit.parse::<i64>().unwrap().unsigned_abs() as usize)
                .collect_vec();
            assert!(
                clause.last() == Some(&0) && clause.iter().all_unique(),
                "{question}: {line}"
            );
            for variable in clause {
                used[variable] = true;
            }
        }
        assert!(
            used[1..].iter().all(|&used| used),
            "{question} has a variable that no clause uses"
        );
    }
    assert!(
        run_sdsq("encode 5 --bound 1")
            .out
            .ends_with("p cnf 0 1\n0\n")
    );
}

#[test]
fn a_formula_that_cannot_be_written_is_refused() {
    run_sdsq("encode 5")
        .assert_exit(2)
        .assert_says("needs --bound");
    run_sdsq("encode 4 --bound 1000000")
        .assert_exit(2)
        .assert_says("GB of memory");
    run_sdsq("encode 2 --scheme cube --bound 4 --format icnf")
        .assert_exit(2)
        .assert_says("border scheme");
    run_sdsq("encode 4 --bound 4 --encoding smt-2")
        .assert_exit(2)
        .assert_says("--format smtlib only");
    run_sdsq("encode 4 --format smtlib --encoding network")
        .assert_exit(2)
        .assert_says("--format dimacs, icnf, wcnf or opb only");
    run_sdsq("encode 4 --bound 4 --format icnf --encoding reference")
        .assert_exit(2)
        .assert_says("--format dimacs only");
    run_sdsq("encode 500 --format smtlib")
        .assert_exit(2)
        .assert_says("GB of memory");
}

#[test]
fn a_strict_solver_reads_both_smt_encodings_and_its_model_decodes() {
    let sandbox = TestDirectory::new();
    for (encoding, question) in ["smt-1", "smt-2"].into_iter().cartesian_product([
        "1",
        "3",
        "3 --bound 5",
        "2 --scheme trivial --bound 3",
    ]) {
        sandbox.write_file(
            "f.smt2",
            sandbox
                .run_sdsq(&format!(
                    "encode {question} --format smtlib --encoding {encoding}"
                ))
                .assert_exit(0)
                .out,
        );
        assert!(
            sandbox
                .read_file("f.smt2")
                .contains(&format!("\"{encoding}\""))
        );
        sandbox
            .run_shell("cvc5 --strict-parsing f.smt2 | sdsq decode f.smt2 -")
            .assert_exit(0);
    }
}

#[test]
fn without_a_bound_another_solver_settles_the_patterns() {
    let solve = "cadical formula proof > answer; sdsq decode formula answer --proof proof -o c";
    for question in ["3 --magic", "3 --generic", "2 --scheme cube"] {
        let sandbox = TestDirectory::new();
        let run = sandbox.run_shell(&format!("sdsq encode {question} > formula; {solve}"));
        run.assert_exit(1).assert_says("The proof has been checked");
        sandbox
            .run_sdsq("verify c")
            .assert_exit(0)
            .assert_says("over all integers");
        sandbox
            .run_sdsq("decode formula answer")
            .assert_exit(3)
            .assert_says("gave no proof");
    }
    for question in ["3", "2 --scheme trivial --generic", "3 --contains 5"] {
        let run =
            TestDirectory::new().run_shell(&format!("sdsq encode {question} > formula; {solve}"));
        run.assert_exit(0).assert_says("Found a");
    }
}

#[test]
fn the_lemmas_of_a_formula_are_checked() {
    let sandbox = TestDirectory::new();
    let formula = sandbox.run_sdsq("encode 3 --magic").assert_exit(0).out;
    sandbox.write_file("formula", &formula);
    sandbox
        .run_shell("cadical formula proof > answer")
        .assert_exit(20);
    sandbox.write_file("widened", formula.replace("[\"magic\"]", "[]"));
    sandbox
        .run_sdsq("decode widened answer --proof proof")
        .assert_exit(2);
    sandbox.write_file("wrong", formula.replacen("\"times\":1", "\"times\":7", 1));
    sandbox
        .run_sdsq("decode wrong answer --proof proof")
        .assert_exit(2)
        .assert_says("the formula's comments are wrong: lemma");
}
