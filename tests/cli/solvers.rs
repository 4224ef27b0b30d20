//! Debian's solvers, and fakes that misbehave.

use itertools::Itertools;
use serde_json::json;

use crate::certificates::assert_outside_checker_accepts;
use crate::support::{TestDirectory, pipe_to_sdsq, run_sdsq, send_signal, wait_until};

const SAT_SOLVERS: [&str; 4] = ["cadical", "minisat", "cryptominisat", "picosat"];
const SMT_SOLVERS: [&str; 2] = ["z3", "cvc5"];

#[test]
fn every_known_solver_works_bare() {
    for solver in SAT_SOLVERS.into_iter().chain(SMT_SOLVERS) {
        for question in ["3 --bound 4", "3", "1", "3 --scheme diagonal --bound 4"] {
            let found = run_sdsq(&format!("find {question} --solver {solver} --format json"))
                .assert_exit(0);
            pipe_to_sdsq(&found.out, "check -").assert_exit(0);
        }
    }
}

/// They have no square: within a bound, over all integers, and plainly.
const IMPOSSIBLE: [&str; 3] = ["3 --bound 2", "2", "5 --bound 1"];

#[test]
fn the_known_solvers_are_asked_for_a_proof() {
    for solver in ["cadical", "'cadical -q'", "cryptominisat", "picosat"] {
        for question in IMPOSSIBLE {
            let sandbox = TestDirectory::new();
            sandbox
                .run_sdsq(&format!("prove {question} --solver {solver} -o proof"))
                .assert_exit(0);
            sandbox.run_sdsq("verify proof").assert_exit(0);
            sandbox
                .run_sdsq(&format!("find {question} --solver {solver}"))
                .assert_exit(1)
                .assert_says("The proof has been checked");
        }
    }
}

/// Debian has neither, so CaDiCaL stands in behind their command lines.
#[test]
fn kissat_and_glucose_are_asked_in_their_own_ways() {
    let sandbox = TestDirectory::new();
    sandbox.write_script("kissat", "test $# = 2 && exec cadical $1 $2");
    sandbox.write_script(
        "glucose",
        "test $3 = -certified && exec cadical $1 ${4#-certified-output=} > $2",
    );
    for solver in ["./kissat", "./glucose"] {
        sandbox
            .run_sdsq(&format!("prove 3 --magic --bound 4 --solver {solver}"))
            .assert_exit(0);
    }
}

#[test]
fn the_hint_never_suggests_what_was_done() {
    let sandbox = TestDirectory::new();
    sandbox.write_script("kissat", "exec cadical $1");
    for (solver, expected, unexpected) in [
        ("minisat", "--solver cadical", "{proof}"),
        ("'env cadical'", "put {proof} where", "--solver cadical"),
        ("./kissat", "It was asked for one", "--solver cadical"),
    ] {
        let line = format!("find 3 --magic --bound 4 --solver {solver}");
        let said = sandbox
            .run_sdsq(&line)
            .assert_exit(3)
            .assert_says(expected)
            .out;
        assert!(!said.contains(unexpected), "{said}");
    }
}

#[test]
fn unsatisfiable_without_a_proof_is_unknown() {
    for solver in ["minisat", "z3", "cvc5", "'env cadical'"] {
        for command in ["find", "prove"] {
            for question in IMPOSSIBLE {
                let line = format!("{command} {question} --solver {solver} --format json");
                let answer = run_sdsq(&line)
                    .assert_exit(3)
                    .assert_says("To get one")
                    .parse_json();
                assert_eq!(answer["status"], json!("unknown"), "{line}");
                assert_eq!(answer["solver_says"], json!("unsat"), "{line}");
            }
        }
    }
}

#[test]
fn asking_for_a_proof_breaks_no_command_that_worked() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("prove 3 --bound 2 --solver 'cadical {formula} mine.drat'")
        .assert_exit(3);
    assert!(sandbox.get_path("mine.drat").exists());
    for body in [
        "test $# = 1 || exit 1; exec cadical $1",
        "exec cadical $1",
        "echo nonsense > $2; exec cadical $1",
    ] {
        sandbox.write_script("kissat", body);
        sandbox
            .run_sdsq("find 3 --bound 4 --solver ./kissat")
            .assert_exit(0);
        sandbox
            .run_sdsq("prove 3 --magic --bound 4 --solver ./kissat")
            .assert_exit(3)
            .assert_says("gave no proof");
    }
}

#[test]
fn a_limit_is_unknown_and_is_named() {
    run_sdsq("find 9 --minimal --solver 'z3 -memory:20'")
        .assert_exit(3)
        .assert_says("ran out of memory");
    let sandbox = TestDirectory::new();
    for (body, reason) in [
        ("echo out of memory >&2; exit 1", "out of memory"),
        (
            "echo 'what(): std::bad_alloc' >&2; exit 134",
            "out of memory",
        ),
        ("echo s SATISFIABLE; printf 'v 1 -'; exit 124", "time limit"),
        ("ulimit -c 0; kill -XCPU $$", "time limit"),
        ("ulimit -c 0; kill -XFSZ $$", "size of a file"),
        ("kill -KILL $$", "killed from outside"),
        ("exit 137", "killed from outside"),
        (
            "echo s UNSATISFIABLE; printf '1 2' > $1; exit 124",
            "before its proof was whole",
        ),
    ] {
        sandbox.write_script("limited", body);
        sandbox
            .run_sdsq("prove 3 --bound 4 --solver './limited {proof}'")
            .assert_exit(3)
            .assert_says(reason);
    }
    sandbox.write_file("answer", "(error \"std::bad_alloc\")\n");
    sandbox
        .run_shell("sdsq encode 3 --format smtlib > f.smt2; sdsq decode f.smt2 answer")
        .assert_exit(3)
        .assert_says("ran out of memory");
}

#[test]
#[cfg(not(feature = "z3"))]
fn the_engine_z3_names_its_memory_limit() {
    let sandbox = TestDirectory::new();
    sandbox.write_script("z3", "exit 101");
    sandbox
        .run_shell("PATH=$PWD:$PATH sdsq find 3 --engine z3")
        .assert_exit(3)
        .assert_says("Z3 ran out of memory");
}

#[test]
fn decode_honours_its_proof_whatever_the_verdict() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_shell(
            "sdsq encode 3 --bound 4 > some.cnf; cadical some.cnf some.drat > sat
         sdsq encode 3 --bound 4 --magic > none.cnf; cadical none.cnf none.drat > unsat
         sdsq encode 5 --bound 1 > plain.cnf; : > silent; head -c 100 none.drat > cut.drat",
        )
        .assert_exit(0);
    for files in [
        "some.cnf sat",
        "none.cnf unsat",
        "none.cnf silent",
        "plain.cnf unsat",
    ] {
        sandbox
            .run_sdsq(&format!("decode {files} --proof missing.drat"))
            .assert_exit(2)
            .assert_says("missing.drat");
    }
    sandbox
        .run_sdsq("decode some.cnf sat --proof some.drat --format json")
        .assert_exit(0)
        .assert_says("not needed, since the solver found a square");
    sandbox
        .run_sdsq("decode plain.cnf unsat --proof some.drat")
        .assert_exit(1)
        .assert_says("not needed, since the formula holds the empty clause");
    sandbox
        .run_sdsq("decode none.cnf silent --proof none.drat")
        .assert_exit(1);
    sandbox
        .run_sdsq("decode none.cnf silent --proof cut.drat")
        .assert_exit(3);
    sandbox
        .run_sdsq("decode some.cnf silent --proof none.drat")
        .assert_exit(3);
    let advice = sandbox
        .run_sdsq("decode none.cnf unsat")
        .assert_exit(3)
        .assert_says("--proof")
        .out;
    assert!(!advice.contains("decode"), "{advice}");
}

#[test]
fn a_proof_made_elsewhere_becomes_a_certificate() {
    let solvers = [
        "cadical {formula} {proof}",
        "cadical --no-binary {formula} {proof}",
        "picosat -R {proof}",
        "cryptominisat {formula} {proof}",
    ];
    for (solver, question) in
        solvers
            .into_iter()
            .cartesian_product(["4 --minimal", "3 --magic", "5 --bound 1"])
    {
        let sandbox = TestDirectory::new();
        sandbox
            .run_sdsq(&format!("prove {question} --solver '{solver}' -o proof"))
            .assert_exit(0);
        sandbox.run_sdsq("verify proof").assert_exit(0);
        assert_outside_checker_accepts(&sandbox.get_path("proof"));
    }
}

#[test]
fn encode_and_decode_go_end_to_end() {
    for encoding in ["network", "reference"] {
        let sandbox = TestDirectory::new();
        sandbox.write_file(
            "f.cnf",
            sandbox
                .run_sdsq(&format!(
                    "encode 3 --bound 4 --format dimacs --encoding {encoding}"
                ))
                .assert_exit(0)
                .out,
        );
        for solve in [
            "cadical f.cnf > a",
            "minisat f.cnf a",
            "cryptominisat5 f.cnf > a",
            "picosat f.cnf > a",
        ] {
            sandbox.run_shell(solve).assert_exit(10);
            pipe_to_sdsq(
                &sandbox
                    .run_sdsq("decode f.cnf a --format json")
                    .assert_exit(0)
                    .out,
                "check - --bound 4",
            )
            .assert_exit(0);
        }
    }
    for (solver, (question, code)) in SMT_SOLVERS.into_iter().cartesian_product([
        ("3", 0),
        ("3 --bound 3", 0),
        ("2 --scheme trivial --generic", 0),
        ("2", 3),
        ("5 --bound 1", 3),
    ]) {
        TestDirectory::new()
            .run_shell(&format!("sdsq encode {question} --format smtlib > f.smt2; {solver} f.smt2 | sdsq decode f.smt2 -"))
            .assert_exit(code);
    }
}

#[test]
fn decode_takes_unsat_only_with_a_proof_of_this_formula() {
    let sandbox = TestDirectory::new();
    // Unit propagation alone must not refute the formula, or even an empty proof would be a whole one.
    sandbox.run_shell("sdsq encode 3 --bound 4 --magic > f.cnf; sdsq encode 4 --bound 4 > sat.cnf; cadical f.cnf drat > a")
        .assert_exit(20);
    assert_eq!(
        sandbox
            .run_sdsq("decode f.cnf a --format json")
            .assert_exit(3)
            .parse_json()["solver_says"],
        "unsat"
    );
    assert_eq!(
        sandbox
            .run_sdsq("decode f.cnf a --proof drat -o proof --format json")
            .assert_exit(1)
            .parse_json()["status"],
        "none"
    );
    sandbox.run_sdsq("verify proof").assert_exit(0);
    sandbox
        .run_sdsq("decode f.cnf a --proof proof/proof.lrat")
        .assert_exit(1)
        .assert_says("checked");
    sandbox
        .run_shell("head -n -1 proof/proof.lrat > cut; : > empty")
        .assert_exit(0);
    for (formula, proof) in [
        ("f.cnf", "cut"),
        ("f.cnf", "empty"),
        ("f.cnf", "missing"),
        ("sat.cnf", "drat"),
        ("sat.cnf", "proof/proof.lrat"),
    ] {
        sandbox
            .run_sdsq(&format!("decode {formula} a --proof {proof} -o bad"))
            .assert_exit(2);
        assert!(!sandbox.get_path("bad").exists());
    }
}

#[test]
fn decode_names_what_is_wrong_with_an_answer() {
    let sandbox = TestDirectory::new();
    sandbox.run_shell("sdsq encode 4 --bound 4 > f.cnf; sdsq encode 3 --bound 4 | cadical > other; cadical -q f.cnf > a")
        .assert_exit(10);
    let answer = sandbox.read_file("a");
    sandbox.write_file(
        "positive",
        answer
            .split(' ')
            .filter(|word| !word.starts_with('-') || word.contains('\n'))
            .join(" "),
    );
    sandbox.run_sdsq("decode f.cnf positive").assert_exit(0);
    sandbox.write_file("cut", &answer[..answer.len() / 2]);
    sandbox
        .run_sdsq("decode f.cnf cut")
        .assert_exit(2)
        .assert_says("cut off");
    sandbox
        .run_sdsq("decode f.cnf other")
        .assert_exit(2)
        .assert_says("different formula");
    sandbox.write_file("late", "c reading\nc time limit reached\n");
    sandbox.run_sdsq("decode f.cnf late").assert_exit(3);
    sandbox
        .run_sdsq("decode a a")
        .assert_exit(2)
        .assert_says("not a formula from");
    sandbox
        .run_sdsq("decode f.cnf @figure-02")
        .assert_exit(2)
        .assert_says("no verdict");
    sandbox.run_shell("sdsq encode 4 --format smtlib > f.smt2; sdsq encode 3 --format smtlib | z3 -in | sdsq decode f.smt2 -")
        .assert_exit(2)
        .assert_says("different formula");
}

#[test]
fn a_solver_that_crashes_lies_or_prints_nothing_is_an_error() {
    for (body, options, cause) in [
        ("kill -SEGV $$", "", "without a verdict"),
        ("echo bad clause >&2; exit 1", "", "bad clause"),
        ("exit 20", "", "without a verdict"),
        ("true", "", "without a verdict"),
        (
            "echo s SATISFIABLE; echo v 1 2 3 0; exit 10",
            "",
            "cannot be used",
        ),
        ("echo s SATISFIABLE; echo v 1 2", "", "cut off"),
        (
            "echo s UNSATISFIABLE; echo 0 > $1",
            " {proof}",
            "cannot be used",
        ),
        (
            "echo s UNSATISFIABLE; echo 999999 0 1 0 > $1",
            " {proof}",
            "cannot be used",
        ),
        ("echo s UNSATISFIABLE", " {proof}", "proof"),
    ] {
        let sandbox = TestDirectory::new();
        sandbox.write_script("fake", body);
        sandbox
            .run_sdsq(&format!(
                "prove 3 --bound 4 --solver './fake{options}' -o proof"
            ))
            .assert_exit(2)
            .assert_says(cause);
        assert!(!sandbox.get_path("proof").exists());
    }
    let sandbox = TestDirectory::new();
    sandbox.write_script(
        "liar",
        "echo sat; echo '((define-fun cell_1_1 () Int (- 1)))'",
    );
    sandbox
        .run_sdsq("find 1 --solver ./liar --solver-input smtlib")
        .assert_exit(2)
        .assert_says("does not answer the question");
    sandbox.write_script("liar", "echo s UNSATISFIABLE; exit 20");
    sandbox
        .run_sdsq("prove 3 --bound 4 --solver ./liar")
        .assert_exit(3);
    sandbox.run_sdsq("find 3 --solver ./liar").assert_exit(3);
    sandbox
        .run_sdsq("find 4 --generic --solver ./absent")
        .assert_exit(2)
        .assert_says("cannot be started");
}

#[test]
fn a_command_is_run_without_a_shell_and_its_exit_code_is_no_verdict() {
    let sandbox = TestDirectory::new();
    sandbox.write_script(
        "odd",
        "test \"$1\" = '$(touch hit); *' && cadical $2; exit 20",
    );
    sandbox
        .run_sdsq("find 3 --bound 4 --solver './odd \"$(touch hit); *\"'")
        .assert_exit(0);
    assert!(!sandbox.get_path("hit").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_timeout_ends_the_solver_and_its_children() {
    let sandbox = TestDirectory::new();
    sandbox.write_script("hang", "sleep 600 & echo $! > child; wait");
    sandbox
        .run_sdsq("find 3 --bound 4 --solver ./hang --timeout 2")
        .assert_exit(3)
        .assert_says("time ran out");
    let child: u32 = sandbox.read_file("child").trim().parse().unwrap();
    let is_zombie = || {
        std::fs::read_to_string(format!("/proc/{child}/stat"))
            .is_ok_and(|stat| stat.contains(") Z "))
    };
    wait_until(|| !send_signal("0", child) || is_zombie());
}

#[test]
fn cadical_conquers_the_cubes() {
    for (question, code) in [
        ("4 --bound 4", 0),
        ("5 --minimal --magic", 0),
        ("4 --bidirectional --bound 4", 3),
        ("4 --minimal", 3),
        ("5 --bound 1", 3),
    ] {
        let sandbox = TestDirectory::new();
        sandbox.run_shell(&format!(
            "sdsq encode {question} --format icnf --break-symmetry > f.icnf; cadical f.icnf | sdsq decode f.icnf -"
        ))
        .assert_exit(code);
        if question == "4 --bound 4" {
            assert_eq!(
                sandbox
                    .read_file("f.icnf")
                    .lines()
                    .filter(|line| line.starts_with("a "))
                    .count(),
                87
            );
        }
    }
}
