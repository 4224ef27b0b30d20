//! What real solvers wrote, in every way that it can arrive, and damaged.

use std::io::Write;

use flate2::write::GzEncoder;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::certificates::assert_outside_checker_accepts;
use crate::support::{TestDirectory, get_project_path, run_sdsq};

/// Holds the files as `files/`, the formulas that they answer, and an answer `unsat`.
fn create_sandbox() -> TestDirectory {
    let sandbox = TestDirectory::new();
    std::os::unix::fs::symlink(
        get_project_path("tests/data/solvers"),
        sandbox.get_path("files"),
    )
    .unwrap();
    sandbox.write_file("unsat", "s UNSATISFIABLE\n");
    for (name, question) in [
        ("none.cnf", "3 --magic --bound 6"),
        ("tight.cnf", "3 --magic --bound 3"),
        ("none.icnf", "3 --magic --bound 6 --format icnf"),
        ("some.cnf", "3 --bound 4"),
        ("some.smt2", "3 --format smtlib"),
    ] {
        sandbox.write_file(
            name,
            sandbox
                .run_sdsq(&format!("encode {question} --break-symmetry"))
                .assert_exit(0)
                .out,
        );
    }
    sandbox
}

#[test]
fn every_proof_becomes_a_certificate() {
    for (formula, proof) in [
        ("none.cnf", "kissat-default.drat"),
        ("none.cnf", "good.drat.gz"),
        ("none.cnf", "glucose40.drup"),
        ("none.cnf", "wrapped.drat"),
        ("none.icnf", "cubes.drat"),
    ] {
        let sandbox = create_sandbox();
        let run = sandbox
            .run_sdsq(&format!(
                "decode {formula} unsat --proof files/{proof} -o packed --compact"
            ))
            .assert_exit(1);
        assert_eq!(
            run.out.contains("to finish its proof"),
            proof == "cubes.drat"
        );
        sandbox
            .run_sdsq("verify packed --unpack plain")
            .assert_exit(0);
        assert_outside_checker_accepts(&sandbox.get_path("plain"));
        sandbox
            .run_sdsq("decode none.cnf unsat --proof plain/proof.lrat -o again")
            .assert_exit(1);
        assert_eq!(
            sandbox.read_file("again/proof.lrat"),
            sandbox.read_file("plain/proof.lrat")
        );
    }
}

#[test]
fn a_stored_certificate_of_version_two_holds_only_as_such() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!(
            "verify '{}' --unpack c",
            get_project_path("tests/data/certificate-2").display()
        ))
        .assert_exit(0);
    let claim = sandbox.read_file("c/claim.json");
    sandbox.write_file(
        "c/claim.json",
        claim.replace("\"version\":2", "\"version\":1"),
    );
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says("is not in the formula");
    sandbox.write_file(
        "c/claim.json",
        claim.replace("\"status\"", "\"avoid\":[0],\"status\""),
    );
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says("the key \"avoid\"");
}

#[test]
fn keys_that_version_one_does_not_check_are_named() {
    let sandbox = TestDirectory::new();
    assert_eq!(
        sandbox
            .run_shell("sdsq prove 2 -o c && sdsq verify c")
            .assert_exit(0)
            .err,
        ""
    );
    sandbox.write_file(
        "c/claim.json",
        sandbox
            .read_file("c/claim.json")
            .replace("\"version\":4", "\"version\":1")
            .replace("\"status\"", "\"square\":[[1]],\"all\":1,\"status\""),
    );
    let run = sandbox
        .run_sdsq("verify c --format json")
        .assert_exit(0)
        .assert_says("not checked, and claim nothing: \"all\", \"square\"");
    assert_eq!(
        run.parse_json()["certificates"][0]["ignored_keys"],
        json!(["all", "square"])
    );
}

#[test]
fn cubes_are_finished_only_for_a_formula_that_has_cubes_and_no_model() {
    let sandbox = create_sandbox();
    sandbox
        .run_sdsq("decode none.cnf unsat --proof files/cubes.drat")
        .assert_exit(2)
        .assert_says("never reaches the empty clause");
    sandbox.run_shell(
        "sdsq encode 4 --bidirectional --bound 4 --format icnf --break-symmetry > f; cadical f p > a; sdsq decode f a --proof p -o c",
    )
    .assert_exit(1);
    sandbox.run_sdsq("verify c").assert_exit(0);
    sandbox
        .run_shell(
            "sdsq encode 3 --bound 4 --format icnf > f; sdsq decode f unsat --proof /dev/null",
        )
        .assert_exit(2)
        .assert_says("has a model");
}

#[test]
fn files_arrive_through_pipes_and_gzipped() {
    let sandbox = create_sandbox();
    for (line, code) in [
        (
            "sdsq decode none.cnf unsat --proof - < files/kissat-default.drat",
            1,
        ),
        (
            "cat files/good.drat.gz | sdsq decode none.cnf unsat --proof -",
            1,
        ),
        (
            "sdsq decode <(gzip < none.cnf) <(gzip < unsat) --proof <(cat files/wrapped.drat)",
            1,
        ),
        (
            "mkfifo p; cadical none.cnf p | sdsq decode none.cnf - --proof p",
            1,
        ),
        (
            "mkfifo q; : > a; cadical none.cnf q > a & sdsq decode none.cnf a --proof q",
            1,
        ),
        (
            "mkfifo r; cadical some.cnf r | sdsq decode some.cnf - --proof r",
            0,
        ),
        (
            "gzip -k some.cnf; gzip < files/glucose.result > a.gz; sdsq decode some.cnf.gz a.gz",
            0,
        ),
    ] {
        sandbox.run_shell(line).assert_exit(code);
    }
    sandbox
        .run_sdsq("decode none.cnf - --proof -")
        .assert_exit(2)
        .assert_says("only one");
    sandbox
        .run_shell("head -c 9000 files/good.drat.gz > cut; sdsq decode none.cnf unsat --proof cut")
        .assert_exit(2)
        .assert_says("gzip data");
    for (magic, name) in [
        (&b"\xfd7zXZ\0"[..], "xz"),
        (b"BZh91AY", "bzip2"),
        (b"\x28\xb5\x2f\xfd\0", "zstd"),
    ] {
        sandbox.write_file("packed", magic);
        for files in [
            "none.cnf unsat --proof packed",
            "none.cnf packed",
            "packed unsat",
        ] {
            sandbox
                .run_sdsq(&format!("decode {files}"))
                .assert_exit(2)
                .assert_says(&format!("packed with {name}"));
        }
    }
}

#[test]
fn a_file_that_unpacks_without_end_is_refused() {
    let sandbox = create_sandbox();
    let mut member = GzEncoder::new(Vec::new(), flate2::Compression::best());
    member
        .write_all(
            &format!("c {}\n", " ".repeat(1021))
                .repeat(1 << 12)
                .into_bytes(),
        )
        .unwrap();
    // Members may follow each other, so these few megabytes stand for 4 GB.
    sandbox.write_file("bomb", member.finish().unwrap().repeat(1000));
    sandbox
        .run_sdsq("decode none.cnf unsat --proof bomb")
        .assert_exit(2)
        .assert_says("100 times its size");
    sandbox
        .run_sdsq("decode none.cnf bomb")
        .assert_exit(2)
        .assert_says("100 times its size");
    sandbox
        .run_shell("sdsq prove 3 --magic -o c --compact; cp bomb c/proof.lrat.gz; sdsq verify c")
        .assert_exit(1)
        .assert_says("100 times");
}

const MODELS: [(&str, &str); 4] = [
    ("some.cnf", "z3-dimacs.ans"),
    ("some.cnf", "glucose.result"),
    ("some.smt2", "yices.ans"),
    ("some.smt2", "z3-model.ans"),
];

#[test]
fn every_model_is_read_and_two_different_ones_are_refused() {
    let sandbox = create_sandbox();
    for (formula, answer) in MODELS {
        sandbox
            .run_shell(&format!(
                "sdsq decode {formula} files/{answer} | sdsq check - --bound 4"
            ))
            .assert_exit(0);
    }
    sandbox.write_file(
        "two",
        sandbox.read_file("files/yices.ans") + "(= cell_1_1 7)\n",
    );
    sandbox
        .run_sdsq("decode some.smt2 two")
        .assert_exit(2)
        .assert_says("two different models");
}

#[test]
fn a_solver_that_stops_at_its_own_limit_means_unknown() {
    for solver in [
        "cvc5 --tlimit=50",
        "z3 -t:10",
        "timeout 0.05 cadical",
        "picosat -l 1",
    ] {
        run_sdsq(&format!("find 8 --minimal --solver '{solver}'"))
            .assert_exit(3)
            .assert_says("no verdict");
    }
    run_sdsq("find 4 --bound 4 --solver 'cvc5 --no-such-timeout'").assert_exit(2);
}

#[test]
fn the_environment_does_not_reach_the_embedded_solver() {
    let sandbox = TestDirectory::new();
    let run = |variables: &str| {
        let commands = "sdsq find 6 --minimal --engine cadical --threads 1; sdsq prove 3 --magic --engine cadical -o c";
        let out = sandbox
            .run_shell(&format!(
                "export A=1 {variables}; {commands}; cat c/proof.lrat"
            ))
            .assert_exit(0)
            .out;
        assert!(out.contains("Found") && out.contains("There is no"));
        out
    };
    let plain = run("");
    for variables in [
        "CADICAL_FACTOR=1",
        "CADICAL_PHASE=0 CADICAL_SEED=7 CADICAL_ELIM=0 CADICAL_FRAT=1 CADICAL_VERIPB=1",
        "CADICAL_CHECK=1 CADICAL_CHECKFROZEN=1 CADICAL_FACTORCHECK=2",
        "CADICAL_LIDRUP_TRACE=trace",
    ] {
        assert!(run(variables) == plain, "{variables}");
    }
    assert!(!sandbox.get_path("trace").exists());
}

/// `finish` fails a run that panics.
#[test]
fn damaged_proofs_and_answers_never_give_a_wrong_none() {
    let sandbox = create_sandbox();
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(6);
    let pieces: [&[u8]; 12] = [
        b"0",
        b"-",
        b"7",
        b" ",
        b"\n",
        b"d",
        b"a",
        b"\0",
        b"\xff\xff",
        b"(",
        b" 0\n0\n",
        b"99999999999999999999",
    ];
    let mut damage = |name: &str| {
        let mut bytes = std::fs::read(sandbox.get_path(name)).unwrap();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            let end = bytes
                .len()
                .min(at + [0, 1, 1, 9, 400, 1 << 20].choose(&mut random).unwrap());
            bytes.splice(at..end, pieces.choose(&mut random).unwrap().iter().copied());
        }
        sandbox.write_file("damaged", bytes);
    };
    sandbox.run_shell("sdsq encode 3 --bound 6 --break-symmetry > near.cnf; sdsq decode none.cnf unsat --proof files/kissat-default.drat -o c")
        .assert_exit(1);
    let proofs = [
        "files/kissat-default.drat",
        "files/good.drat.gz",
        "files/wrapped.drat",
        "c/proof.lrat",
    ];
    let mut refused = 0;
    for proof in proofs.into_iter().cycle().take(100) {
        damage(proof);
        sandbox
            .run_sdsq("decode near.cnf unsat --proof damaged")
            .assert_exit(2);
        let code = sandbox
            .run_sdsq("decode none.cnf unsat --proof damaged")
            .code;
        assert!(matches!(code, Some(1 | 2)));
        refused += usize::from(code == Some(2));
    }
    assert!((50..100).contains(&refused), "{refused}");
    for (formula, answer) in MODELS.into_iter().cycle().take(200) {
        damage(&format!("files/{answer}"));
        let run = sandbox.run_sdsq(&format!("decode {formula} damaged"));
        assert!(matches!(run.code, Some(0 | 2 | 3)), "{run:?}");
    }
}

/// The first release wrote this certificate, and cut its formula's header inside a letter.
#[test]
fn a_cut_header_states_no_question_but_its_certificate_still_holds() {
    let sandbox = create_sandbox();
    sandbox
        .run_sdsq("decode files/cut-header/formula.cnf unsat")
        .assert_exit(2)
        .assert_says("is damaged");
    sandbox
        .run_sdsq("verify files/cut-header/ --unpack whole")
        .assert_exit(0);
    sandbox
        .run_sdsq("decode whole/formula.cnf unsat --proof whole/proof.lrat")
        .assert_exit(1);
}

#[test]
fn binary_frat_may_begin_with_a_comment() {
    let sandbox = create_sandbox();
    sandbox
        .run_sdsq("decode tight.cnf unsat --proof files/comment-first.frat.gz -o proof")
        .assert_exit(1);
    sandbox.run_sdsq("verify proof").assert_exit(0);
    assert_outside_checker_accepts(&sandbox.get_path("proof"));
}
