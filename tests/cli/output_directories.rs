//! An output directory never loses a certificate or an answer.

use crate::support::{TestDirectory, run_sdsq};

#[test]
fn a_list_is_not_replaced_by_one_square() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq("find 3 --bound 4 -o keep")
        .assert_exit(0);
    directory
        .run_sdsq("list 3 --bound 4 -o keep")
        .assert_exit(0);
    for command in ["find", "prove"] {
        directory
            .run_sdsq(&format!("{command} 3 --bound 4 -o keep"))
            .assert_exit(2)
            .assert_says("holds a certified list");
    }
    directory
        .run_sdsq("verify keep")
        .assert_exit(0)
        .assert_says("The list holds every");
    directory
        .run_sdsq("list 3 --bound 4 -o keep --compact")
        .assert_exit(0);
}

#[test]
fn an_unusable_path_is_refused_before_the_work() {
    let directory = TestDirectory::new();
    directory.write_file("file", "");
    directory.run_shell("ln -s missing dangling").assert_exit(0);
    for path in ["file/below", "dangling/below", &"x".repeat(300)] {
        for command in ["find 3", "find 3 --smallest", "list 3", "puzzle 3", "table"] {
            let run = directory
                .run_sdsq(&format!("{command} --verbose -o {path}"))
                .assert_exit(2)
                .assert_says(path);
            assert!(
                run.out.is_empty() && !run.err.contains("the work ended"),
                "{run:?}"
            );
        }
    }
}

#[test]
fn the_answer_is_printed_when_saving_fails() {
    for (question, answer) in [
        ("3 --bound 4", "Found a"),
        ("3 --bound 2", "The proof has been checked"),
    ] {
        let directory = TestDirectory::new();
        // The output path becomes a file while the solver runs.
        directory.write_script("solver", "touch out; exec cadical \"$@\"");
        let run = directory.run_sdsq(&format!(
            "find {question} --solver './solver {{formula}} {{proof}}' -o out"
        ));
        let run = run
            .assert_exit(2)
            .assert_says(answer)
            .assert_says("the certificate was not saved");
        assert!(!run.out.contains("is saved"), "{run:?}");
    }
}

#[test]
fn system_files_and_staging_directories_are_ignored() {
    let directory = TestDirectory::new();
    directory
        .run_shell(
            "mkdir -p out/.sdsq-unfinished-abc plain; touch {out,plain}/{.DS_Store,Thumbs.db}",
        )
        .assert_exit(0);
    directory.run_sdsq("prove 2 -o out").assert_exit(0);
    directory
        .run_sdsq("verify out --unpack plain")
        .assert_exit(0);
    assert!(directory.get_path("out/.DS_Store").exists());
    assert!(!directory.get_path("out/.sdsq-unfinished-abc").exists());

    let question = "5 --concentric --minimal --perfect";
    directory
        .run_sdsq(&format!("prove {question} --results parts"))
        .assert_exit(0);
    directory.run_shell("mkdir -p parts/cases; touch parts/{cases,cover}/desktop.ini; sed -i 's/$/\\r/' parts/question.json").assert_exit(0);
    directory.run_sdsq("verify parts").assert_exit(0);
    directory
        .run_sdsq(&format!("prove {question} --results parts"))
        .assert_exit(0);
    directory.run_sdsq("prove 2 --results parts").assert_exit(2);
}

#[test]
fn an_optimum_can_be_saved_twice() {
    let directory = TestDirectory::new();
    for _ in 0..2 {
        directory
            .run_sdsq("find 3 --smallest -o out")
            .assert_exit(0);
        directory
            .run_sdsq("verify out")
            .assert_exit(0)
            .assert_says("2 of 2");
    }
    directory
        .run_sdsq("find 4 --smallest -o out")
        .assert_exit(2)
        .assert_says("another question");

    // A run that was stopped leaves a worse square, which the next run replaces.
    directory
        .run_sdsq("find 3 --bound 9 -o stopped/found")
        .assert_exit(0);
    directory
        .run_sdsq("find 3 --smallest -o stopped")
        .assert_exit(0);
    assert_eq!(
        directory.read_file("stopped/none/claim.json"),
        directory.read_file("out/none/claim.json")
    );
    assert!(
        !directory
            .read_file("stopped/found/claim.json")
            .contains("\"bound\":9")
    );
}

#[test]
fn merge_takes_a_directory() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq("count 4 --bound 4 --results counts")
        .assert_exit(0);
    directory.write_file("counts/desktop.ini", "");
    assert_eq!(
        directory
            .run_sdsq("merge counts --format json")
            .assert_exit(0)
            .parse_json()["classes"],
        95
    );
    directory
        .run_sdsq("merge .")
        .assert_exit(2)
        .assert_says("no .json file");
}

#[test]
fn a_closed_pipe_is_no_error_in_any_format() {
    for format in ["text", "csv", "json", "markdown", "latex"] {
        let command =
            format!("sdsq find 200 --format {format} | head -c 1; exit ${{PIPESTATUS[0]}}");
        TestDirectory::new().run_shell(&command).assert_exit(0);
    }
}

#[test]
fn too_many_cubes_are_refused_before_any_is_written() {
    let run = run_sdsq("encode 9 --bound 8 --format icnf")
        .assert_exit(2)
        .assert_says("limit of 1 GB");
    assert!(run.out.is_empty());
}

#[test]
fn solver_options_do_not_hide_the_proof_or_the_language() {
    run_sdsq("prove 3 --bound 2 --solver 'cadical {formula} -t 500'").assert_exit(0);
    run_sdsq("prove 3 --bound 2 --solver 'timeout 500 cadical'").assert_exit(0);
    run_sdsq("find 3 --bound 4 --solver 'z3 -dimacs'").assert_exit(0);
}
