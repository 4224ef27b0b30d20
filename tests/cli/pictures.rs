//! What pictures and text show of why a square is of its kind, or is invalid.

use itertools::Itertools;

use crate::support::{TestDirectory, pipe_to_sdsq, run_sdsq};

const BIDIRECTIONAL: &str = "-2 2 -3 5\n5 0 -1 -2\n2 -1 3 -1\n-3 2 3 0";
/// Figure 2 with the first two entries swapped, which breaks two columns and no row.
const BROKEN: &str = "3 1 3 -4\n3 -4 2 1\n-1 2 -4 4\n-1 0 2 3";

/// The texts of a picture in the order of drawing, once it has been seen to render.
fn extract_texts(svg: &str) -> String {
    TestDirectory::new()
        .pipe_to("rsvg-convert", "-o picture.png", svg)
        .assert_exit(0);
    svg.lines()
        .filter_map(|line| Some(line.strip_suffix("</text>")?.rsplit_once('>')?.1))
        .join(" ")
}

#[track_caller]
fn assert_shows(svg: &str, expected: &str) {
    let texts = extract_texts(svg);
    assert!(texts.contains(expected), "{expected:?} is not in {texts:?}");
}

#[test]
fn check_reports_the_concentric_depth_and_the_picture_frames_each_level() {
    let directory = TestDirectory::new();
    directory.write_file(
        "nested.csv",
        include_str!("../../crates/methods/data/concentric-nested.csv"),
    );
    directory.write_file(
        "even.csv",
        include_str!("../../crates/methods/data/concentric-even.csv"),
    );
    directory
        .run_sdsq("check nested.csv")
        .assert_exit(0)
        .assert_says("concentric 9 levels deep, down to order 3");
    run_sdsq("check @figure-20-concentric")
        .assert_exit(0)
        .assert_says("concentric 1 level deep, down to order 3");
    for (file, depth) in [
        ("nested.csv", 9),
        ("even.csv", 2),
        ("@figure-20-concentric", 1),
        ("@figure-02", 0),
    ] {
        let record = directory
            .run_sdsq(&format!("check {file} --format json"))
            .assert_exit(0)
            .parse_json();
        assert_eq!(record["concentric_depth"], depth, "{file}");
        let svg = directory
            .run_sdsq(&format!("check {file} --format svg"))
            .assert_exit(0)
            .out;
        assert_eq!(svg.matches(r#"class="level""#).count(), depth, "{file}");
    }
}

#[test]
fn a_concentric_square_shows_its_core_with_its_own_sums() {
    let drawn = |format: &str| {
        run_sdsq(&format!("check @figure-20-concentric --format {format}")).assert_exit(0)
    };
    assert_shows(&drawn("svg").out, "core 2 1 1 2 3 3 0 2 0 −2 −2 5 3 2 −2 ");
    drawn("markdown")
        .assert_says("Within the core the rows sum to 2, 1, 3; its columns sum to 1, 2, 3.");
    drawn("latex").assert_says("\\cline{2-4}");
    run_sdsq("generalize @figure-20-concentric --concentric")
        .assert_exit(0)
        .assert_says("# The core");
    assert!(
        !extract_texts(&run_sdsq("check @figure-02 --format svg").assert_exit(0).out)
            .contains("core")
    );
}

#[test]
fn a_bidirectional_square_shows_how_often_its_first_entries_occur() {
    // For each index: the sums of the row and of the column, then the frequencies of their first entries.
    assert_shows(
        &pipe_to_sdsq(BIDIRECTIONAL, "check - --format svg")
            .assert_exit(0)
            .out,
        "2 2 2× 2× 2 3 2× 3× 3 2 3× 2× 2 2 2× 2×",
    );
    pipe_to_sdsq(BIDIRECTIONAL, "check - --format markdown")
        .assert_exit(0)
        .assert_says("The rows begin with -2, 5, 2, -3; these occur 2, 2, 3, 2 times.")
        .assert_says("The columns begin with -2, 2, -3, 5; these occur 2, 3, 2, 2 times.");
}

#[test]
fn cubes_and_loops_show_what_their_sums_count() {
    let drawn = |name: &str, format: &str| {
        run_sdsq(&format!("check @{name} --format {format}")).assert_exit(0)
    };
    assert_shows(
        &drawn("new-cube-3", "svg").out,
        "sums through layers 2 1 2 1 1 1 1 2 3 ",
    );
    drawn("new-cube-3", "markdown")
        .assert_says("in row 1 to 2, 1, 2; in row 2 to 1, 1, 1; in row 3 to 1, 2, 3.");
    run_sdsq("find 3 --scheme cube")
        .assert_exit(0)
        .assert_says("# The sums through the layers:");
    assert_shows(&drawn("new-loop-4", "svg").out, "in the next member");
}

#[test]
fn an_invalid_square_is_drawn_with_its_faults_marked() {
    let boxes = |svg: &str| {
        (
            svg.matches("class=\"broken\"").count(),
            svg.matches("stroke-dasharray").count(),
        )
    };
    let picture = pipe_to_sdsq(BROKEN, "check - --format svg")
        .assert_exit(1)
        .out;
    assert_eq!(boxes(&picture), (2, 0));
    assert_shows(&picture, "Boxed: the sum of a broken line.");
    for format in ["text", "markdown", "latex"] {
        pipe_to_sdsq(BROKEN, &format!("check - --format {format}"))
            .assert_exit(1)
            .assert_says("These lines are broken: column 1; column 2.");
    }
    // Three cells hold the undescribed 1, and two border cells hold -4.
    assert_eq!(
        boxes(
            &run_sdsq("check @figure-01-trivial --format svg")
                .assert_exit(1)
                .out
        ),
        (0, 5)
    );
    assert_eq!(
        boxes(&run_sdsq("check @figure-02 --format svg").assert_exit(0).out),
        (0, 0)
    );
    run_sdsq("check @figure-02 --magic")
        .assert_exit(1)
        .assert_says("These lines are broken: the main diagonal");
}

#[test]
fn a_printed_puzzle_holds_all_that_is_needed_to_solve_it() {
    let sandbox = TestDirectory::new();
    sandbox.write_file("given", ". . . . = 3\n. . . .\n. . . .\n. . . .\n");
    let picture = sandbox
        .run_sdsq("puzzle 4 --given given --bound 5 --avoid 5 --format svg")
        .assert_exit(0)
        .out;
    assert_shows(
        &picture,
        "3 Complete this self-descriptive square of order 4 that avoids 5, with entries from -5 to 5.",
    );
    assert_shows(
        &picture,
        "Each row and column sums to how often its last entry occurs.",
    );
    assert_shows(
        &sandbox
            .run_sdsq("puzzle 4 --magic --bound 4 --format svg")
            .assert_exit(0)
            .out,
        "Each main diagonal sums to",
    );
}

#[test]
fn a_puzzle_states_its_rules_and_its_bound_in_every_format_for_people() {
    let sandbox = TestDirectory::new();
    for scheme in ["border", "diagonal"] {
        for format in ["text", "markdown", "latex"] {
            let question = format!("4 --scheme {scheme} --bound 5");
            let line = format!("puzzle {question} --difficulty easy --format {format}");
            let sheet = sandbox.run_sdsq(&line).assert_exit(0).out;
            assert!(sheet.contains("5 to 5"), "{sheet}");
            assert!(sheet.contains("together show each value once."), "{sheet}");
            sandbox.write_file("sheet", sheet);
            sandbox
                .run_sdsq(&format!("explain {question} --given sheet"))
                .assert_exit(0);
        }
    }
}

#[test]
fn the_plain_style_has_only_greys() {
    let has_colour = |svg: &str| {
        let mut codes = svg.split("=\"#").skip(1).map(|rest| &rest[..6]);
        codes.any(|code| code[..2] != code[2..4] || code[..2] != code[4..])
    };
    for line in [
        "check @figure-20-concentric",
        "check @figure-02 --perfect",
        "check @new-cube-3",
        "puzzle 3",
        "table --orders 1-3",
    ] {
        assert!(
            has_colour(&run_sdsq(&format!("{line} --format svg")).out),
            "{line}"
        );
        let plain = run_sdsq(&format!("{line} --format svg --style plain")).out;
        assert!(
            !extract_texts(&plain).is_empty() && !has_colour(&plain),
            "{line}"
        );
    }
}

#[test]
fn cells_are_square_however_long_the_entries() {
    let svg = pipe_to_sdsq("100x-200y+3 1\n2 3", "check - --format svg").out;
    let attribute = |line: &str, name: &str| {
        let rest = line.split_once(&format!(" {name}=\"")).unwrap().1;
        rest.split('"').next().unwrap().to_owned()
    };
    let cells = svg.lines().filter(|line| line.contains("#999999"));
    let sizes = cells.map(|line| [attribute(line, "width"), attribute(line, "height")]);
    assert_eq!(sizes.filter(|[width, height]| width == height).count(), 4);
}

#[test]
fn the_table_fits_80_columns() {
    let table = run_sdsq("table --timeout 0").assert_exit(3).out;
    assert!(
        table.lines().all(|line| line.chars().count() <= 80),
        "{table}"
    );
    let orders = table
        .lines()
        .filter_map(|line| line.strip_prefix("order"))
        .flat_map(str::split_whitespace);
    assert!(
        orders
            .map(|order| order.parse::<usize>().unwrap())
            .eq(1..=16),
        "{table}"
    );
}

#[test]
fn a_directory_named_like_a_file_gets_a_warning() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("find 3 -o pic.svg")
        .assert_exit(0)
        .assert_says("warning: -o makes pic.svg a directory")
        .assert_says("--format svg > pic.svg");
    sandbox.run_sdsq("verify pic.svg").assert_exit(0);
    sandbox
        .run_sdsq("find 3 -o pic.PNG")
        .assert_exit(0)
        .assert_says("--format svg > pic.svg");
    sandbox
        .run_sdsq("find 3 -o square.csv")
        .assert_exit(0)
        .assert_says("--format csv > square.csv");
    assert_eq!(sandbox.run_sdsq("find 3 -o order.3").assert_exit(0).err, "");
}
