use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

use crate::support::{
    SDSQ, TestDirectory, get_project_path, pipe_to_sdsq, run_sdsq, send_signal, wait_for_child,
    wait_until,
};

const ENGINES: [&str; 6] = ["auto", "cadical", "varisat", "z3", "search", "climb"];

/// Finds a square, and has `check` confirm it under the same flags.
fn assert_finds(order: usize, flags: &str, work: &str) {
    let found = run_sdsq(&format!(
        "find {order} {flags} {work} --format json --timeout 120"
    ))
    .assert_exit(0);
    assert_eq!(
        (&found.parse_json()["status"], &found.parse_json()["order"]),
        (&json!("found"), &json!(order))
    );
    pipe_to_sdsq(&found.out, &format!("check - {flags}")).assert_exit(0);
}

#[test]
fn the_first_command_of_the_readme_prints_a_square_that_reads_back() {
    let found = run_sdsq("find 5 --minimal --magic")
        .assert_exit(0)
        .assert_says("The main diagonal sums to");
    assert!(!found.out.contains('\x1b'));
    pipe_to_sdsq(&found.out, "check - --minimal --magic").assert_exit(0);
}

#[test]
fn every_engine_finds_squares() {
    for engine in ENGINES {
        for (order, flags) in [
            (1, ""),
            (3, ""),
            (4, "--bound 5"),
            (3, "--scheme diagonal"),
            (2, "--scheme trivial"),
        ] {
            assert_finds(order, flags, &format!("--engine {engine}"));
        }
    }
    for (engine, flags) in ["cadical", "varisat", "search"]
        .into_iter()
        .cartesian_product([
            "--minimal --magic",
            "--perfect",
            "--bidirectional --bound 9",
            "--concentric",
            "--generic --magic",
        ])
    {
        assert_finds(5, flags, &format!("--engine {engine}"));
    }
    for engine in ["auto", "varisat", "search"] {
        assert_finds(4, "--variables 2", &format!("--engine {engine}"));
    }
    assert_finds(4, "--generic", "--engine z3");
    assert_finds(12, "--minimal", "--engine cadical");
}

#[test]
fn search_takes_kinds_in_combination() {
    let kinds = ["--magic", "--bidirectional", "--perfect"];
    for (kinds, extra) in
        kinds
            .into_iter()
            .powerset()
            .cartesian_product(["", "--minimal", "--bound 12", "--generic"])
    {
        let flags = format!("{} {extra}", kinds.join(" "));
        assert_finds(9, &flags, "--engine search");
        assert_finds(13, &format!("{flags} --concentric"), "--engine search");
    }
    for (order, flags) in [
        (300, "--minimal --perfect"),
        (300, "--minimal --perfect --concentric"),
        (40, "--perfect --concentric --variables 6"),
        (9, "--concentric --magic"),
        (9, "--concentric --minimal"),
        (9, "--concentric --generic"),
        (50, "--magic --variables 20"),
        (12, "--variables 8"),
        (3, "--scheme cube"),
        (4, "--scheme loop --length 3"),
    ] {
        assert_finds(order, flags, "--engine search");
    }
}

#[test]
fn none_states_what_it_covers() {
    for engine in ["auto", "cadical", "varisat", "z3"] {
        for (question, bound) in [
            ("2", json!(null)),
            ("3 --magic", json!(null)),
            ("3 --generic", json!(null)),
            ("3 --minimal", json!(null)),
            ("3 --bound 2", json!(2)),
            ("5 --minimal --bound 2", json!(2)),
            ("5 --variables 50", json!(null)),
        ] {
            let answer = run_sdsq(&format!("find {question} --engine {engine} --format json"))
                .assert_exit(1)
                .parse_json();
            assert_eq!(
                (&answer["status"], &answer["bound"], &answer["certified"]),
                (&json!("none"), &bound, &json!(false)),
                "{question}"
            );
        }
    }
    run_sdsq("find 4 --perfect")
        .assert_exit(1)
        .assert_says("over all integers");
    run_sdsq("find 4 --perfect --bound 6 --engine cadical")
        .assert_exit(1)
        .assert_says("from -6 to 6");
    run_sdsq("find 2 --engine z3")
        .assert_exit(1)
        .assert_says("uncertified");
    run_sdsq("find 2 --bound 9223372036854775807").assert_exit(1);
}

#[test]
fn heuristic_engines_never_say_none() {
    for (engine, question) in ["search", "climb"].into_iter().cartesian_product([
        "2",
        "3 --magic",
        "4 --minimal",
        "5 --bound 2",
        "5 --variables 50",
    ]) {
        assert_eq!(
            run_sdsq(&format!(
                "find {question} --engine {engine} --timeout 0.2 --format json"
            ))
            .assert_exit(3)
            .parse_json()["status"],
            "unknown"
        );
    }
}

#[test]
fn a_timeout_stops_every_engine_with_unknown() {
    for (engine, timeout) in ENGINES.into_iter().cartesian_product(["0", "0.3"]) {
        let answer = run_sdsq(&format!(
            "find 7 --variables 9 --engine {engine} --timeout {timeout} --format json"
        ))
        .assert_exit(3)
        .parse_json();
        assert_eq!(
            (&answer["status"], &answer["reason"]),
            (&json!("unknown"), &json!("time ran out")),
            "{engine}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupt_gives_unknown_and_leaves_no_certificate() {
    for engine in ENGINES {
        let sandbox = TestDirectory::new();
        let child = sandbox
            .build_command(
                SDSQ,
                &format!("prove 7 --variables 9 --engine {engine} -o proof"),
            )
            .spawn()
            .unwrap();
        // The handler's thread and the work's come with the handler.
        wait_until(|| {
            std::fs::read_dir(format!("/proc/{}/task", child.id()))
                .unwrap()
                .count()
                >= 3
        });
        assert!(send_signal("INT", child.id()));
        wait_for_child(child, engine)
            .assert_exit(3)
            .assert_says("interrupted");
        assert_eq!(std::fs::read_dir(sandbox.get_path("")).unwrap().count(), 0);
    }
}

#[test]
fn one_thread_and_one_seed_repeat_exactly() {
    for (question, engine) in [
        ("6 --magic", "auto"),
        ("4 --variables 2", "auto"),
        ("5 --concentric", "auto"),
        ("7 --minimal", "cadical"),
        ("6", "varisat"),
        ("20 --perfect", "search"),
        ("20 --perfect --concentric", "search"),
        ("4", "climb"),
    ] {
        let run = |seed: u64| {
            run_sdsq(&format!(
                "find {question} --engine {engine} --threads 1 --seed {seed}"
            ))
            .assert_exit(0)
            .out
        };
        assert_eq!(run(7), run(7), "{question}");
    }
    assert_ne!(
        run_sdsq("find 9 --threads 1 --seed 1").out,
        run_sdsq("find 9 --threads 1 --seed 2").out
    );
}

#[test]
fn blanked_examples_are_completed() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
    for (name, flags) in [
        ("figure-02", ""),
        ("figure-14-numeric", "--bound 9"),
        ("new-minimal-magic-5", "--minimal --magic"),
        ("figure-19-minimal-magic", "--minimal --magic"),
        ("figure-20-concentric", "--concentric"),
        ("new-isolated-4-bound-29", ""),
        ("box-diagonal-scheme", "--scheme diagonal"),
    ] {
        let example: Value = serde_json::from_str(
            &std::fs::read_to_string(get_project_path(&format!("tests/data/squares/{name}.json")))
                .unwrap(),
        )
        .unwrap();
        for (engine, share) in [
            ("auto", 2),
            ("auto", 4),
            ("cadical", 3),
            ("varisat", 3),
            ("z3", 4),
            ("search", 4),
        ] {
            let mut given = example["square"].clone();
            let sandbox = TestDirectory::new();
            let n = given.as_array().unwrap().len();
            let mut cells = (0..n * n).collect_vec();
            cells.shuffle(&mut random);
            for cell in &cells[..n * n / share] {
                given[cell / n][cell % n] = Value::Null;
            }
            sandbox.write_file("given.json", given.to_string());
            let found = sandbox
                .run_sdsq(&format!("find {n} {flags} --given given.json --engine {engine} --format json --timeout 120"))
                .assert_exit(0);
            assert!(
                cells[n * n / share..]
                    .iter()
                    .all(|cell| found.parse_json()["square"][cell / n][cell % n]
                        == given[cell / n][cell % n])
            );
            pipe_to_sdsq(&found.out, &format!("check - {flags}")).assert_exit(0);
        }
    }
}

#[test]
fn given_cells_of_any_size_get_the_right_answer() {
    let sandbox = TestDirectory::new();
    sandbox.write_file("huge.txt", ". 1000000000000 . .\n. . . .\n? ? ? ?\n. . . .");
    for engine in ["auto", "varisat"] {
        sandbox
            .run_sdsq(&format!("find 4 --given huge.txt --engine {engine}"))
            .assert_exit(0)
            .assert_says("1000000000000");
    }
    sandbox
        .run_sdsq("find 4 --given huge.txt --bound 9")
        .assert_exit(1)
        .assert_says("row 1, column 2 is outside the bound");
    sandbox
        .run_sdsq("find 5 --given huge.txt")
        .assert_exit(2)
        .assert_says("order 4, but order 5");
    for (order, cell) in [(6, 0), (9, 8), (20, 383)] {
        let cells = (0..order * order)
            .map(|at| if at == cell { "20261221" } else { "." })
            .collect_vec();
        sandbox.write_file(
            "one.txt",
            cells.chunks(order).map(|row| row.join(" ")).join("\n"),
        );
        sandbox
            .run_sdsq(&format!(
                "find {order} --given one.txt --engine search --timeout 120"
            ))
            .assert_exit(0)
            .assert_says("20261221");
    }
    sandbox.write_file("repeat.txt", ". . 1\n. . 1\n. . .");
    sandbox
        .run_sdsq("prove 3 --given repeat.txt")
        .assert_exit(0);
    sandbox.write_file("fives.txt", "5 . .\n. 5 .\n. . .");
    sandbox
        .run_sdsq("find 3 --scheme trivial --generic --given fives.txt --engine z3")
        .assert_exit(0);
    sandbox.write_file("edge.txt", "[[1317624576693539401,null,1317624576693539404,null],[null,1317624576693539401,null,-3952873730080618203],[1317624576693539401,-3952873730080618206,-3952873730080618206,6588122883467697012],[null,1317624576693539404,null,null]]");
    for engine in ["auto", "cadical"] {
        // Its completion holds the most negative 64-bit number, which is just out of reach.
        assert_ne!(
            sandbox
                .run_sdsq(&format!(
                    "find 4 --given edge.txt --engine {engine} --timeout 2"
                ))
                .code,
            Some(1)
        );
    }
    sandbox.write_file("form.txt", ". .\nx/2 1");
    sandbox
        .run_sdsq("find 2 --given form.txt")
        .assert_exit(2)
        .assert_says("line 2");
}

#[test]
fn bad_questions_are_refused_with_their_cause() {
    for (arguments, cause) in [
        ("0", "at least 1"),
        ("-3", "from 1 to 4096"),
        ("4097", "limit of 4096"),
        ("4 --bound -1", "must not be negative"),
        ("5 --minimal --generic", "--minimal clashes"),
        ("5 --variables 2 --bound 9", "--bound clashes"),
        (
            "3 --scheme cube --magic",
            "--magic means nothing under the cube scheme",
        ),
        ("3 --length 3", "--scheme loop"),
        ("3 --scheme loop --length 1", "2 to 64"),
        ("500 --minimal --engine cadical", "GB of memory"),
        ("500 --engine z3", "GB of memory"),
        ("4 --threads 0", "--threads"),
        ("4 --timeout -1", "seconds"),
        ("4 --given missing.txt", "missing.txt"),
    ] {
        run_sdsq(&format!("find {arguments}"))
            .assert_exit(2)
            .assert_says(cause);
    }
}

#[test]
#[cfg(not(feature = "z3"))]
fn a_missing_z3_is_explained() {
    let child = TestDirectory::new()
        .build_command(SDSQ, "find 3 --engine z3")
        .env("PATH", "")
        .current_dir("/")
        .spawn()
        .unwrap();
    wait_for_child(child, "z3")
        .assert_exit(2)
        .assert_says("the feature z3");
}

#[test]
fn the_table_is_settled_from_scratch() {
    let sandbox = TestDirectory::new();
    let table = sandbox
        .run_sdsq("table --format json -o all")
        .assert_exit(0)
        .parse_json();
    let cells = table["cells"].as_array().unwrap();
    let orders = |row: &str, key: &str, value: Value| {
        cells
            .iter()
            .filter(|cell| cell["row"] == row && cell[key] == value)
            .map(|cell| cell["order"].as_u64().unwrap())
            .collect_vec()
    };
    for (row, none, differs) in [
        ("self-descriptive", 2..=2, None),
        ("minimal", 1..=4, None),
        ("magic", 2..=3, None),
        ("minimal magic", 1..=4, Some(5)),
        ("perfect", 2..=4, None),
        ("generic", 1..=3, None),
        ("magic generic", 1..=3, Some(4)),
        ("2 variables", 1..=3, Some(4)),
    ] {
        assert_eq!(
            orders(row, "status", json!("found")).len(),
            16 - none.clone().count()
        );
        assert_eq!(orders(row, "status", json!("none")), none.collect_vec());
        assert_eq!(orders(row, "differs", json!(true)), Vec::from_iter(differs));
    }
    assert_eq!(cells.iter().filter(|cell| cell["new"] == true).count(), 33);
    sandbox
        .run_sdsq("verify all")
        .assert_exit(0)
        .assert_says("128 of 128");
    run_sdsq("table --orders 2 --engine search")
        .assert_exit(3)
        .assert_says("?");
    run_sdsq("table --orders 5-3").assert_exit(2);
}

#[test]
fn verbose_names_the_methods_and_an_unknown_says_what_to_try() {
    let run = run_sdsq("find 8 --minimal --verbose --threads 1").assert_exit(0);
    assert!(
        run.err.contains("plan, then fill, on 1 thread: answered")
            && !run.out.contains("plan, then"),
        "{run:?}"
    );
    run_sdsq("count 4 --bound 4 --verbose")
        .assert_exit(0)
        .assert_says("counting by plans-1: ");
    let unknown = run_sdsq("find 3 --magic --engine search --format json")
        .assert_exit(3)
        .parse_json();
    assert!(
        unknown["tried"]
            .as_array()
            .unwrap()
            .iter()
            .any(|attempt| attempt["method"] == "all patterns")
    );
    run_sdsq("find 3 --magic --engine search")
        .assert_exit(3)
        .assert_says("Tried: ")
        .assert_says("What might help: the default engine");
}

#[test]
fn a_tight_address_space_still_has_room_for_a_square() {
    TestDirectory::new()
        .run_shell("ulimit -v 200000; sdsq find 5 --minimal --threads 1")
        .assert_exit(0)
        .assert_says("Found a minimal");
}

#[test]
fn a_puzzle_that_the_engine_cannot_settle_gives_that_reason() {
    run_sdsq("puzzle 3 --magic --engine search")
        .assert_exit(3)
        .assert_says("never says none");
}
