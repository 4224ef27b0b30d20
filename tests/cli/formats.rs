use itertools::Itertools;

use crate::support::{TestDirectory, get_project_path, pipe_to_sdsq, run_sdsq};

#[test]
fn the_example_inputs_read_as_the_clean_file() {
    let expected = run_sdsq("normalize @figure-02 --format json")
        .assert_exit(0)
        .out;
    let files = std::fs::read_dir(get_project_path("tests/data/inputs/same"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    // That one has its own test, since it reads with warnings.
    let files = files
        .filter(|file| !file.ends_with("wrong-margins.md"))
        .collect_vec();
    assert_eq!(files.len(), 20);
    for file in files {
        let read =
            run_sdsq(&format!("normalize '{}' --format json", file.display())).assert_exit(0);
        assert_eq!((&read.out, &*read.err), (&expected, ""), "{file:?}");
        run_sdsq(&format!("find 4 --given '{}'", file.display())).assert_exit(0);
    }
}

#[test]
fn the_refused_inputs_name_their_cause_and_line() {
    for (file, cause) in [
        ("empty-cell.csv", "line 2: entry 2 is empty"),
        ("empty.txt", "empty.txt: the input is empty"),
        ("not-linear.txt", "line 1: entry 1, \"x*y\", is not linear"),
        ("not-square.txt", "3 rows of 4 entries is not a square"),
        ("short-row.txt", "line 2: this row has 3 entries"),
        ("stray-symbol.txt", "line 3: entry 3, \"#REF!\""),
    ] {
        run_sdsq(&format!(
            "check '{}'",
            get_project_path(&format!("tests/data/inputs/refused/{file}")).display()
        ))
        .assert_exit(2)
        .assert_says(cause)
        .assert_says(file);
    }
    run_sdsq("check /dev/zero")
        .assert_exit(2)
        .assert_says("limit of 256 MiB");
    run_sdsq("check .").assert_exit(2);
}

#[test]
fn a_list_is_checked_square_by_square_in_every_format() {
    for format in ["text", "json", "csv", "markdown", "latex"] {
        let listed = run_sdsq(&format!("list 4 --bound 4 --magic --format {format}"))
            .assert_exit(0)
            .out;
        pipe_to_sdsq(&listed, "check - --magic")
            .assert_exit(0)
            .assert_says("8 of 8 squares are valid");
        let listed = run_sdsq(&format!("list 3 --scheme cube --limit 3 --format {format}"))
            .assert_exit(0)
            .out;
        pipe_to_sdsq(&listed, "check -")
            .assert_exit(0)
            .assert_says("3 of 3 squares are valid");
    }
    pipe_to_sdsq("[[1]]\n[[2]]", "check -")
        .assert_exit(1)
        .assert_says("square 2 (line 2): invalid");
    pipe_to_sdsq("[[1]]\n[[1]]", "generalize -")
        .assert_exit(2)
        .assert_says("line 2: a second square");
}

#[test]
fn csv_cells_do_not_become_formulas() {
    let csv = run_sdsq("substitute @new-two-variable-4 y=1/2 --format csv")
        .assert_exit(0)
        .out;
    assert!(
        csv.split([',', '\n'])
            .all(|cell| cell.is_empty() || cell.parse::<i64>().is_ok() || cell.starts_with('\'')),
        "{csv}"
    );
    assert!(csv.contains('x'));
}

#[test]
fn pictures_render() {
    for command in [
        "find 5 --magic",
        "check @figure-14-generic",
        "check @new-cube-3",
        "check @new-loop-4",
        "table --orders 1-2",
        "count 3",
    ] {
        let sandbox = TestDirectory::new();
        let svg = sandbox
            .run_sdsq(&format!("{command} --format svg"))
            .assert_exit(0)
            .out;
        assert_eq!(
            svg.contains("l12 12"),
            command.contains("magic"),
            "diagonals are marked only when they count"
        );
        sandbox
            .pipe_to("rsvg-convert", "-o picture.png", &svg)
            .assert_exit(0);
    }
}

#[test]
fn the_table_comes_in_every_format() {
    for (format, row) in [
        ("text", "magic             yes   none"),
        ("csv", "magic,yes,none"),
        ("markdown", "| magic | yes | none |"),
        ("latex", "magic & yes & none \\\\"),
    ] {
        run_sdsq(&format!("table --orders 1-2 --format {format}"))
            .assert_exit(0)
            .assert_says(row);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn colour_and_progress_come_only_on_a_terminal() {
    let on_terminal = |command: &str| {
        TestDirectory::new().run_shell(&format!("TERM=xterm script -qec '{command}' /dev/null"))
    };
    assert!(
        on_terminal("NO_COLOR= sdsq find 3")
            .assert_exit(0)
            .out
            .contains("\x1b[36m")
    );
    assert!(
        !on_terminal("NO_COLOR=1 sdsq find 3")
            .assert_exit(0)
            .out
            .contains('\x1b')
    );
    assert!(
        !on_terminal("TERM=dumb env -u CI sdsq find 3")
            .assert_exit(0)
            .out
            .contains('\x1b')
    );
    on_terminal("stty cols 100; sdsq count 6 --bound 5 --timeout 3")
        .assert_exit(3)
        .assert_says("left");
    assert_eq!(
        run_sdsq("find 7 --variables 9 --timeout 1.3")
            .assert_exit(3)
            .err,
        ""
    );
}
